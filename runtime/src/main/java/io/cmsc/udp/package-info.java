/** Internal: event loops and sockets, which drive the protocol. May change in any release. */
@NullMarked
package io.cmsc.udp;

import org.jspecify.annotations.NullMarked;
