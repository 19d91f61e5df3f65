/** Internal: the one adapter to grpc-java's transport interfaces. May change in any release. */
@NullMarked
package io.cmsc.grpc;

import org.jspecify.annotations.NullMarked;
