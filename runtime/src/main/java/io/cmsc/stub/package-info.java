/**
 * The streams that generated stubs hand out, and the two classes that generated code calls, {@link
 * io.cmsc.stub.Rpc} and {@link io.cmsc.stub.ServiceBinder}. All of it works on any gRPC transport.
 */
@NullMarked
package io.cmsc.stub;

import org.jspecify.annotations.NullMarked;
