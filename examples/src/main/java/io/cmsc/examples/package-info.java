/** Short programs, each of which shows one thing. */
@NullMarked
package io.cmsc.examples;

import org.jspecify.annotations.NullMarked;
