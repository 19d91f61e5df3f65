/** A faulty network on loopback, for testing what a program does when calls go wrong. */
@NullMarked
package io.cmsc.testing;

import org.jspecify.annotations.NullMarked;
