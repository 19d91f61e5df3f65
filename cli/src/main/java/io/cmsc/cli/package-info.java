/** The {@code cmsc} command. Nothing here is an API. */
@NullMarked
package io.cmsc.cli;

import org.jspecify.annotations.NullMarked;
