/** The commands behind {@code verification/run}. Never shipped. */
@NullMarked
package io.cmsc.verification;

import org.jspecify.annotations.NullMarked;
