package io.cmsc.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Empty;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.protobuf.ProtoUtils;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResendingCallTest {
  private static final MethodDescriptor.Marshaller<Empty> EMPTY =
      ProtoUtils.marshaller(Empty.getDefaultInstance());
  private static final MethodDescriptor<Empty, Empty> IDEMPOTENT =
      MethodDescriptor.newBuilder(EMPTY, EMPTY)
          .setFullMethodName("a/b")
          .setType(MethodDescriptor.MethodType.UNARY)
          .setIdempotent(true)
          .build();

  @ParameterizedTest
  @CsvSource({"0, NOT_EXECUTED", "1, UNKNOWN"})
  void anAttemptThatCannotBeMadeEndsTheCallWithATrueOutcome(int sent, OutcomeCause.Kind outcome)
      throws Exception {
    AtomicInteger attempts = new AtomicInteger();
    CompletableFuture<Status> closed = new CompletableFuture<>();
    ClientCall<Empty, Empty> call =
        new ResendingCall<>(
            IDEMPOTENT,
            CallOptions.DEFAULT,
            5,
            () -> false,
            cell -> {
              if (attempts.getAndIncrement() == sent) {
                throw new IllegalStateException("an inner interceptor is broken");
              }
              return sentAndLost(cell);
            });

    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onClose(Status status, Metadata trailers) {
            closed.complete(status);
          }
        },
        new Metadata());

    Status status = closed.get(20, SECONDS);
    assertThat(status.getCode()).isEqualTo(Status.Code.INTERNAL);
    assertThat(((OutcomeCause) status.getCause()).kind()).isEqualTo(outcome);
    assertThat(attempts).hasValue(sent + 1);
  }

  private static ClientCall<Empty, Empty> sentAndLost(OutcomeCell cell) {
    return new ClientCall<>() {
      @Override
      public void request(int count) {}

      @Override
      public void cancel(String message, Throwable cause) {}

      @Override
      public void halfClose() {}

      @Override
      public void sendMessage(Empty message) {}

      @Override
      public void start(Listener<Empty> listener, Metadata headers) {
        assertThat(cell.getAsBoolean()).isTrue();
        listener.onClose(
            Status.UNAVAILABLE.withCause(cell.close(Status.UNAVAILABLE)), new Metadata());
      }
    };
  }
}
