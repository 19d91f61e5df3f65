package io.cmsc.grpc;

import io.grpc.CallOptions;
import io.grpc.stub.InternalClientCalls;
import java.util.concurrent.Executor;

/** Marks the executor of a call whose caller has nothing to do but wait for the reply. */
public interface WaitingExecutor extends Executor {
  /** Whether a call is a generated blocking client's, or one of gRPC's blocking stubs'. */
  static boolean isBlocking(CallOptions options) {
    return options.getExecutor() instanceof WaitingExecutor
        || (options.getOption(InternalClientCalls.getStubTypeOption()) != null
            && InternalClientCalls.getStubType(options) == InternalClientCalls.StubType.BLOCKING);
  }
}
