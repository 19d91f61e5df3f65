/** Breaks one safety rule at a time in a copy of the source, to show that the simulator notices. */
@NullMarked
package io.cmsc.verification.mutate;

import org.jspecify.annotations.NullMarked;
