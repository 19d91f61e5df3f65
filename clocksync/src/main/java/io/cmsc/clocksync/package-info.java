/** A clock that never runs backwards and says how far it can be trusted. */
@NullMarked
package io.cmsc.clocksync;

import org.jspecify.annotations.NullMarked;
