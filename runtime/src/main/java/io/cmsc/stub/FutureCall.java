package io.cmsc.stub;

import io.grpc.ClientCall;
import io.grpc.StatusRuntimeException;
import java.util.concurrent.CompletableFuture;

/**
 * The future of a unary call. Whoever completes it early, by {@code cancel} or {@code orTimeout}
 * for instance, has given up on the call, so that cancels it.
 */
final class FutureCall<R> extends CompletableFuture<R> {
  private final ClientCall<?, R> call;

  private FutureCall(ClientCall<?, R> call) {
    this.call = call;
  }

  static <Q, R> CompletableFuture<R> start(ClientCall<Q, R> call, Q request) {
    FutureCall<R> future = new FutureCall<>(call);
    new UnaryCall<Q, R>(call) {
      @Override
      void onReply(R reply) {
        future.replied(reply);
      }

      @Override
      void onFailure(StatusRuntimeException failure) {
        future.failed(failure);
      }
    }.start(request);
    return future;
  }

  private void replied(R reply) {
    super.complete(reply);
  }

  private void failed(StatusRuntimeException failure) {
    super.completeExceptionally(failure);
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    return isDone() ? isCancelled() : abandonIf(super.cancel(mayInterruptIfRunning));
  }

  @Override
  public boolean complete(R value) {
    return abandonIf(super.complete(value));
  }

  @Override
  public boolean completeExceptionally(Throwable failure) {
    return abandonIf(super.completeExceptionally(failure));
  }

  private boolean abandonIf(boolean completedEarly) {
    if (completedEarly) {
      call.cancel("the call's future was cancelled or completed by its holder", null);
    }
    return completedEarly;
  }
}
