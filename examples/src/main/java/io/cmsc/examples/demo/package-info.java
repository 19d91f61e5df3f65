/** The ledger on a bad network, with a crash and an audit. */
@NullMarked
package io.cmsc.examples.demo;

import org.jspecify.annotations.NullMarked;
