/** Internal: CMSC itself, with no I/O, thread or clock of its own. May change in any release. */
@NullMarked
package io.cmsc.protocol;

import org.jspecify.annotations.NullMarked;
