package io.cmsc.stub;

import static io.cmsc.stub.Rig.UNARY;
import static io.cmsc.stub.Rig.n;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.Int32Value;
import io.cmsc.CallResult;
import io.cmsc.Settlement;
import io.cmsc.grpc.Fate;
import io.cmsc.grpc.OutcomeCause;
import io.cmsc.stub.Rig.Client;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCalls;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class UnaryTest {
  private static final Metadata.Key<String> WHY =
      Metadata.Key.of("why", Metadata.ASCII_STRING_MARSHALLER);

  @RegisterExtension final Rig rig = new Rig();
  private final CountDownLatch started = new CountDownLatch(1);
  private final CountDownLatch cancelled = new CountDownLatch(1);

  private Client serve(ServiceBinder.Unary<Int32Value, Int32Value> handler) throws IOException {
    return rig.serve(Rig.binder(UNARY).unary(UNARY, handler));
  }

  private Client serveFailure(Exception failure) throws IOException {
    return serve(
        request -> {
          throw failure;
        });
  }

  private Client serveUntilCancelled() throws IOException {
    return serve(
        request -> {
          Context.current().addListener(context -> cancelled.countDown(), Runnable::run);
          started.countDown();
          cancelled.await();
          // A reply could overtake the cancellation on its way to the caller.
          throw Status.CANCELLED.asException();
        });
  }

  private static StatusRuntimeException failureOf(Client client) {
    return assertThrows(StatusRuntimeException.class, () -> UNARY.call(client, n(1)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void concurrentCallersEachGetTheirOwnReply(boolean direct) throws Exception {
    rig.direct = direct;
    Client client = serve(request -> n(request.getValue() + 1));
    assertThat(
            IntStream.range(0, 3000).parallel().map(i -> UNARY.call(client, n(i)).getValue() - i))
        .containsOnly(1);
  }

  @Test
  void aThrownStatusReachesTheCallerUntouched() throws Exception {
    Metadata trailers = new Metadata();
    trailers.put(WHY, "empty");
    Exception thrown = Status.NOT_FOUND.withDescription("no such").asException(trailers);
    Client client = serveFailure(new ExecutionException(thrown));

    StatusRuntimeException failure = failureOf(client);
    assertThat(failure).hasMessage("NOT_FOUND: no such");
    assertThat(failure.getStatus()).isSameAs(rig.closedWith);
    assertThat(failure.getTrailers().get(WHY)).isEqualTo("empty");

    Exception later = assertThrows(ExecutionException.class, UNARY.future(client, n(1))::get);
    assertThat(Status.fromThrowable(later)).isSameAs(rig.closedWith);
  }

  @Test
  void anyOtherExceptionKeepsItsTextOnTheServer() throws Exception {
    StatusRuntimeException failure = failureOf(serveFailure(new IOException("secret")));
    assertThat(failure).hasMessageStartingWith("UNKNOWN").hasMessageNotContaining("secret");
  }

  @Test
  void aThrownOkIsNoSuccess() throws Exception {
    assertThat(failureOf(serveFailure(Status.OK.asException()))).hasMessageStartingWith("UNKNOWN");
  }

  @Test
  void aNullReplyIsAFailure() throws Exception {
    assertThat(failureOf(serve(request -> null))).hasMessageStartingWith("UNKNOWN");
  }

  @Test
  void resultsFollowTheOutcome() throws Exception {
    Client client = serveFailure(Status.ABORTED.asException());
    rig.outcome = OutcomeCause.Kind.COMPLETED;
    assertThat(UNARY.result(client, n(1))).isInstanceOf(CallResult.Failed.class);
    rig.outcome = OutcomeCause.Kind.NOT_EXECUTED;
    assertThat(UNARY.result(client, n(1))).isInstanceOf(CallResult.NotExecuted.class);
    rig.outcome = OutcomeCause.Kind.UNKNOWN;
    var unknown = (CallResult.Unknown<Int32Value>) UNARY.result(client, n(1));
    assertThat(unknown.settlement()).isNotDone();
    rig.fate.complete(new Fate.Answered(Status.OK, new Metadata(), n(5)));
    assertThat(unknown.settlement().get()).isEqualTo(new Settlement.Replied<>(n(5)));
  }

  @Test
  void anInterruptCancelsAndKeepsTheOutcomeAndTheFlag() throws Exception {
    Client client = serveUntilCancelled();
    Thread caller = Thread.currentThread();
    var interrupter =
        CompletableFuture.runAsync(
            () -> {
              Uninterruptibles.awaitUninterruptibly(started);
              caller.interrupt();
            });
    StatusRuntimeException failure = failureOf(client);
    assertThat(Thread.interrupted()).isTrue();
    assertThat(failure.getStatus().getCode()).isEqualTo(Code.CANCELLED);
    assertThat(failure.getStatus()).isSameAs(rig.closedWith);
    cancelled.await();
    interrupter.get();
  }

  @Test
  void anInterruptedThreadSendsNothing() throws Exception {
    rig.direct = true;
    AtomicInteger runs = new AtomicInteger();
    Client client = serve(request -> n(runs.incrementAndGet()));
    assertThat(UNARY.call(client, n(0))).isEqualTo(n(1));
    Thread.currentThread().interrupt();
    StatusRuntimeException failure = failureOf(client);
    assertThat(Thread.interrupted()).isTrue();
    assertThat(failure.getStatus()).isSameAs(rig.closedWith);
    assertThat(runs).hasValue(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void givingUpOnTheFutureCancelsTheCall(boolean byTimeout) throws Exception {
    CompletableFuture<Int32Value> future = UNARY.future(serveUntilCancelled(), n(1));
    started.await();
    if (byTimeout) {
      assertThat(future.orTimeout(1, TimeUnit.MILLISECONDS)).isSameAs(future);
    } else {
      assertThat(future.cancel(false)).isTrue();
    }
    cancelled.await();
    assertThat(future).isCompletedExceptionally();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2, 9})
  void aServerThatSendsOtherThanOneReplyFailsTheCall(int replies) throws Exception {
    var streaming = UNARY.descriptor().toBuilder().setType(MethodType.SERVER_STREAMING).build();
    ServerCalls.ServerStreamingMethod<Int32Value, Int32Value> handler =
        (request, out) -> {
          IntStream.range(0, replies).forEach(i -> out.onNext(n(i)));
          out.onCompleted();
        };
    Client client =
        rig.serve(
            ServerServiceDefinition.builder("S")
                .addMethod(streaming, ServerCalls.asyncServerStreamingCall(handler))
                .build());
    assertThat(failureOf(client))
        .hasMessage("INTERNAL: " + (replies == 0 ? UnaryCall.NO_REPLY : UnaryCall.EXTRA_REPLY));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void aClientThatSendsOtherThanOneRequestRunsNothing(int requests) throws Exception {
    rig.direct = true;
    AtomicInteger runs = new AtomicInteger();
    Client client = serve(request -> n(runs.incrementAndGet()));
    var streaming = UNARY.descriptor().toBuilder().setType(MethodType.BIDI_STREAMING).build();
    try (var call =
        ClientStream.start(client.getChannel().newCall(streaming, client.getCallOptions()), null)) {
      assertThrows(
          StatusRuntimeException.class,
          () -> {
            IntStream.range(0, requests).forEach(i -> call.send(n(i)));
            call.finish();
          });
    }
    assertThat(runs).hasValue(0);
  }

  @Test
  void stubsAndMessagesFromDifferentFilesAreAClearError() {
    for (List<String> names : List.of(List.of("S", "Gone"), List.of("Gone", "Unary"))) {
      assertThatThrownBy(() -> Rpc.of(Rig.FILE, names.get(0), names.get(1), n(0), n(0)))
          .hasMessageContainingAll("s.proto", "Gone", "from the same file");
    }
  }
}
