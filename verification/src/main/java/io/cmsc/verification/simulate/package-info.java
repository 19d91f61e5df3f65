/** Runs the real protocol in virtual time under seeded faults, watched by an oracle. */
@NullMarked
package io.cmsc.verification.simulate;

import org.jspecify.annotations.NullMarked;
