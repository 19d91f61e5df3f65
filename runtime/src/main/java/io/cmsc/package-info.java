/** Builders, credentials, outcomes and statistics of gRPC over CMSC. */
@NullMarked
package io.cmsc;

import org.jspecify.annotations.NullMarked;
