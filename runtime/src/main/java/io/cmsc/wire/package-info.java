/** Internal: datagram layout, checksum and sealing. May change in any release. */
@NullMarked
package io.cmsc.wire;

import org.jspecify.annotations.NullMarked;
