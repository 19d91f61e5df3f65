/** Runs CMSC beside small references of Delta-t and the three-way handshake, on one network. */
@NullMarked
package io.cmsc.verification.compare;

import org.jspecify.annotations.NullMarked;
