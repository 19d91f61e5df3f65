/** A ledger, whose transfers must not run twice. */
@NullMarked
package io.cmsc.examples.ledger;

import org.jspecify.annotations.NullMarked;
