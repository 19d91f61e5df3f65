package io.cmsc;

import static io.cmsc.CallOutcome.COMPLETED;
import static io.cmsc.CallOutcome.NOT_EXECUTED;
import static io.cmsc.CallOutcome.UNKNOWN;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.grpc.CallCredentials;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ClientStreamTracer;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each way that a call can fail, its outcome, and what it settles as. */
class OutcomesTest extends Fixture {
  private static void assertOutcome(Throwable failure, Status.Code code, CallOutcome outcome) {
    assertThat(Status.fromThrowable(failure).getCode()).isEqualTo(code);
    assertThat(CallOutcome.of(failure)).isEqualTo(outcome);
  }

  private void assertNeverRan(Throwable failure, Status.Code code) throws Exception {
    assertOutcome(failure, code, NOT_EXECUTED);
    assertThat(settlement(failure)).isInstanceOf(Settlement.NeverRan.class);
    assertThat(ran).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UNAVAILABLE", "CANCELLED", "DEADLINE_EXCEEDED", "RESOURCE_EXHAUSTED"})
  void theServersOwnErrorIsCompletedWhateverItsCode(Status.Code code) throws Exception {
    Server server =
        start(
            serverAt(0)
                .addService(
                    service(
                        request -> {
                          throw code.toStatus().asRuntimeException();
                        })));
    ManagedChannel channel = connect(channelTo(server.getPort()).resend(5));

    Throwable failure = catchThrowable(() -> callAsync(channel, "x", CallOptions.DEFAULT).get());

    assertOutcome(failure, code, COMPLETED);
    assertThat(settlement(failure)).isInstanceOf(Settlement.Failed.class);
    assertThat(ran).hasSize(1);
  }

  @Test
  void aCallThatCannotBeStartedIsStillClosed() throws Exception {
    ManagedChannel channel = connect(start(echoServer()));
    call(channel, "warm");
    RuntimeException broken = new IllegalStateException("broken");
    CallOptions options =
        CallOptions.DEFAULT
            .withWaitForReady()
            .withStreamTracerFactory(
                new ClientStreamTracer.Factory() {
                  @Override
                  public ClientStreamTracer newClientStreamTracer(
                      ClientStreamTracer.StreamInfo info, Metadata headers) {
                    throw broken;
                  }
                });

    assertThatThrownBy(() -> callAsync(channel, "x", options).get(10, SECONDS))
        .hasRootCause(broken)
        .extracting(e -> CallOutcome.of(e.getCause()))
        .isEqualTo(CallOutcome.NOT_EXECUTED);
    assertThat(ran).containsExactly("warm");
  }

  @Test
  void aHandlerThatRethrowsADownstreamFailureDoesNotPassItsOutcomeOn() throws Exception {
    ManagedChannel downstream = connect(channelTo(freePort())).shutdownNow();
    Server server = start(serverAt(0).addService(service(request -> call(downstream, request))));

    assertOutcome(failure(() -> call(connect(server), "x")), Status.Code.UNAVAILABLE, COMPLETED);
  }

  @Test
  void aCallCancelledByAnothersFailureDoesNotTakeItsOutcome() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    ManagedChannel channel = connect(start(serverWaitingFor(release)));
    Throwable other = failure(() -> call(channel, "never", within(-1)));
    Context.CancellableContext context = closing(Context.current().withCancellation());
    Future<String> reply = context.call(() -> callAsync(channel, "runs", CallOptions.DEFAULT));
    eventually(() -> !ran.isEmpty());

    context.cancel(other);

    assertThat(CallOutcome.of(other)).isEqualTo(NOT_EXECUTED);
    assertThat(CallOutcome.of(catchThrowable(reply::get))).isEqualTo(UNKNOWN);
    assertThat(CallOutcome.of(Status.CANCELLED.withCause(other).asException())).isEqualTo(UNKNOWN);
    release.countDown();
  }

  @Test
  void failuresBeforeAnythingIsSentAreNotExecuted() throws Exception {
    ManagedChannel channel = connect(start(echoServer()));
    CallOptions options = CallOptions.DEFAULT;
    Context.CancellableContext cancelled = Context.current().withCancellation();
    cancelled.close();
    CallCredentials denied =
        new CallCredentials() {
          @Override
          public void applyRequestMetadata(RequestInfo info, Executor on, MetadataApplier to) {
            on.execute(() -> to.fail(Status.UNAUTHENTICATED));
          }
        };

    assertNeverRan(failure(() -> call(channel, "x", within(-1))), Status.Code.DEADLINE_EXCEEDED);
    assertNeverRan(failure(() -> cancelled.run(() -> call(channel, "x"))), Status.Code.CANCELLED);
    assertNeverRan(
        failure(() -> call(channel, "x", options.withCompression("nope"))), Status.Code.INTERNAL);
    assertNeverRan(
        failure(() -> call(channel, "xx", options.withMaxOutboundMessageSize(1))),
        Status.Code.CANCELLED);
    assertNeverRan(
        failure(() -> call(channel, "x", options.withCallCredentials(denied))),
        Status.Code.UNAUTHENTICATED);
    assertNeverRan(
        failure(
            () -> call(channel, "x", options.withOption(CmscCallOptions.LIFETIME, Duration.ZERO))),
        Status.Code.INVALID_ARGUMENT);
    assertThat(CmscStats.of(channel).counters()).containsEntry("datagrams_sent", 0L);
    assertNeverRan(failure(() -> call(channel.shutdown(), "x")), Status.Code.UNAVAILABLE);
    assertThat(CmscStats.of(channel).counters()).containsEntry("outcomes_not_executed", 7L);
  }

  @Test
  void anUnknownMethodIsTheServersOwnAnswer() throws Exception {
    ManagedChannel channel = connect(start(serverAt(0)));

    assertOutcome(failure(() -> call(channel, "x")), Status.Code.UNIMPLEMENTED, COMPLETED);
  }

  @Test
  void aClosedPortFailsTheFirstCallAsUnknownAndLaterOnesAsNotExecuted() throws Exception {
    ManagedChannel channel = connect(channelTo(freePort()));

    StatusRuntimeException first = failure(() -> call(channel, "x"));

    assertThat(first).hasMessageContaining("port unreachable");
    assertOutcome(first, Status.Code.UNAVAILABLE, UNKNOWN);
    assertNeverRan(failure(() -> call(channel, "x")), Status.Code.UNAVAILABLE);
  }

  @Test
  void aDeadlineThatPassesInTheHandlerSettlesWithTheRealReply() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    Server server = start(serverWaitingFor(release));
    ManagedChannel channel = connect(server);
    String request = "slow".repeat(50_000);

    StatusRuntimeException failure =
        failure(() -> call(channel, request, within(1000).withCompression("gzip")));
    release.countDown();

    assertOutcome(failure, Status.Code.DEADLINE_EXCEEDED, UNKNOWN);
    assertThat(settlement(failure).equals(new Settlement.Replied<>(request))).isTrue();
  }

  @Test
  void aHandlerThatStopsOnCancelSettlesAsStarted() throws Exception {
    ServerServiceDefinition silent =
        ServerServiceDefinition.builder("test.Test")
            .addMethod(ECHO, ServerCalls.asyncUnaryCall((request, replies) -> ran.add(request)))
            .build();
    ManagedChannel channel = connect(start(serverAt(0).addService(silent)));
    Context.CancellableContext context = closing(Context.current().withCancellation());
    Future<String> reply = context.call(() -> callAsync(channel, "x", CallOptions.DEFAULT));
    eventually(() -> !ran.isEmpty());

    context.cancel(null);

    assertThat(settlement(catchThrowable(reply::get))).isInstanceOf(Settlement.Started.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUnknownCallSettlesWhenAPartitionHeals(boolean requestArrives) throws Exception {
    Relay relay = behindRelay(echoServer());
    ManagedChannel channel = connect(channelTo(relay.port()));
    call(channel, "warm");
    relay.dropRequests = !requestArrives;
    relay.dropReplies = true;

    StatusRuntimeException failure = failure(() -> call(channel, "x", within(500)));
    CompletableFuture<Settlement<String>> settlement = Settlement.of(failure, String.class);
    assertOutcome(failure, Status.Code.DEADLINE_EXCEEDED, UNKNOWN);
    assertThat(settlement).isNotDone();
    relay.dropRequests = false;
    relay.dropReplies = false;

    assertThat(settlement.get())
        .isEqualTo(requestArrives ? new Settlement.Replied<>("x") : new Settlement.NeverRan<>());
    assertThat(ran.contains("x")).isEqualTo(requestArrives);
  }

  @Test
  void closingTheChannelEndsWhatIsStillUnsettled() throws Exception {
    Relay relay = behindRelay(echoServer());
    relay.dropReplies = true;
    ManagedChannel channel = connect(channelTo(relay.port()));
    Future<String> reply = callAsync(channel, "x", CallOptions.DEFAULT);
    eventually(() -> !ran.isEmpty());

    channel.shutdownNow();

    Throwable failure = catchThrowable(reply::get);
    assertOutcome(failure, Status.Code.UNAVAILABLE, UNKNOWN);
    assertThat(settlement(failure)).isEqualTo(new Settlement.Unsettled<>("The channel was closed"));
  }

  @Test
  void aReplyThatCannotBeReadIsNotTheServersAnswer() throws Exception {
    ManagedChannel channel = connect(start(echoServer()));
    CallOptions small = CallOptions.DEFAULT.withMaxInboundMessageSize(3);

    StatusRuntimeException failure = failure(() -> call(channel, "too long", small));

    assertOutcome(failure, Status.Code.RESOURCE_EXHAUSTED, UNKNOWN);
    assertThat(settlement(failure)).isInstanceOf(Settlement.Started.class);
  }

  @Test
  void aCallThatExpiresInTheExecutorsQueueNeverStarts() throws Exception {
    BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
    Server server = start(echoServer().executor(queue::add));
    ManagedChannel channel = connect(channelTo(server.getPort()).lifetime(Duration.ofMillis(900)));

    StatusRuntimeException failure = failure(() -> call(channel, "late"));
    assertThat(queue).isNotEmpty();
    for (Runnable task; (task = queue.poll(100, MILLISECONDS)) != null; ) {
      task.run();
    }

    assertThat(settlement(failure)).isInstanceOf(Settlement.NeverRan.class);
    assertThat(counter(server, "expired")).isPositive();
    assertThat(ran).isEmpty();
  }

  @Test
  void aFullExecutorRefusesTheCall() throws Exception {
    Executor full =
        task -> {
          throw new RejectedExecutionException();
        };
    ManagedChannel channel = connect(start(echoServer().executor(full)));

    assertNeverRan(failure(() -> call(channel, "x")), Status.Code.RESOURCE_EXHAUSTED);
  }

  @Test
  void overloadIsRefusedAndResendingGetsPastIt() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    Server server = start(serverWaitingFor(release).maxConcurrentCalls(1));
    Future<String> first = callAsync(connect(server), "first", CallOptions.DEFAULT);
    eventually(() -> !ran.isEmpty());

    ManagedChannel twice = connect(channelTo(server.getPort()).resend(2));
    assertOutcome(failure(() -> call(twice, "x")), Status.Code.RESOURCE_EXHAUSTED, NOT_EXECUTED);
    assertThat(CmscStats.of(twice).counters()).containsEntry("outcomes_not_executed", 2L);

    ManagedChannel patient = connect(channelTo(server.getPort()).resend(100));
    Future<String> second = callAsync(patient, "second", CallOptions.DEFAULT);
    eventually(() -> CmscStats.of(patient).counters().get("outcomes_not_executed") > 0);
    release.countDown();
    assertThat(List.of(first.get(), second.get())).isEqualTo(ran);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUnknownCallIsResentOnlyIfIdempotentAndIsNeverThenNotExecuted(boolean idempotent)
      throws Exception {
    ManagedChannel channel = connect(channelTo(freePort()).resend(3));
    MethodDescriptor<String, String> method = ECHO.toBuilder().setIdempotent(idempotent).build();

    StatusRuntimeException failure =
        failure(() -> ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, "x"));

    assertOutcome(failure, Status.Code.UNAVAILABLE, UNKNOWN);
    assertThat(CmscStats.of(channel).counters())
        .containsEntry("outcomes_unknown", 1L)
        .containsEntry("outcomes_not_executed", idempotent ? 2L : 0L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"retryPolicy", "hedgingPolicy"})
  void noServiceConfigMakesACallRunTwice(String policy) throws Exception {
    Map<String, ?> settings =
        Map.of(
            "maxAttempts",
            5.0,
            "initialBackoff",
            "0.001s",
            "maxBackoff",
            "0.001s",
            "backoffMultiplier",
            1.0,
            "hedgingDelay",
            "0s",
            "retryableStatusCodes",
            List.of("UNAVAILABLE"),
            "nonFatalStatusCodes",
            List.of("UNAVAILABLE"));
    Map<String, ?> config =
        Map.of("methodConfig", List.of(Map.of("name", List.of(Map.of()), policy, settings)));
    Server server =
        start(
            serverAt(0)
                .addService(
                    service(
                        request -> {
                          throw Status.UNAVAILABLE.asRuntimeException();
                        })));
    ManagedChannel channel =
        connect(channelTo(server.getPort()).defaultServiceConfig(config).enableRetry());

    assertOutcome(failure(() -> call(channel, "x")), Status.Code.UNAVAILABLE, COMPLETED);
    assertThat(ran).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCallBetweenAttemptsEndsWithItsChannelOrItsCancel(boolean cancel) throws Exception {
    Server server = start(echoServer().maxLifetime(Duration.ofMillis(1)));
    ManagedChannel channel = connect(channelTo(server.getPort()).resend(100));
    CompletableFuture<Status> closed = new CompletableFuture<>();
    ClientCall<String, String> call = channel.newCall(ECHO, CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onClose(Status status, Metadata trailers) {
            closed.complete(status);
          }
        },
        new Metadata());
    call.sendMessage("x");
    call.halfClose();
    // The fifth back-off is at least 400 ms.
    eventually(() -> CmscStats.of(channel).counters().get("outcomes_not_executed") >= 5);

    if (cancel) {
      call.cancel("enough", null);
    } else {
      channel.shutdownNow();
    }

    assertThat(closed.get().getCode())
        .isEqualTo(cancel ? Status.Code.CANCELLED : Status.Code.RESOURCE_EXHAUSTED);
    assertThat(CallOutcome.of(closed.get().asException())).isEqualTo(NOT_EXECUTED);
  }

  @Test
  void aDeadlineThatPassesInSilenceSuggestsCauses() throws Exception {
    Relay silent = closing(new Relay());
    ManagedChannel channel = connect(channelTo(silent.port()));

    assertThat(failure(() -> call(channel, "x", within(1000))))
        .hasMessageContainingAll("DEADLINE_EXCEEDED", "No answer from", "key mismatch");
  }

  @Test
  void anythingElseIsUnknown() {
    assertThat(CallOutcome.of(new IllegalStateException())).isEqualTo(UNKNOWN);
    assertThat(CallOutcome.of(Status.UNAVAILABLE.asRuntimeException())).isEqualTo(UNKNOWN);
  }
}
