/** Checks the Promela models of the protocol with Spin. */
@NullMarked
package io.cmsc.verification.model;

import org.jspecify.annotations.NullMarked;
