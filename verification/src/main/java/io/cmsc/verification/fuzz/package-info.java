/** Feeds hostile bytes to every parser and to whole endpoints, from Jazzer or from a seed. */
@NullMarked
package io.cmsc.verification.fuzz;

import org.jspecify.annotations.NullMarked;
