package io.cmsc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** What a handler is told, and what a server is charged for on its behalf. */
class HandlersTest extends Fixture {
  private static CmscServerBuilder serving(ServerCallHandler<String, String> handler) {
    return serverAt(0)
        .addService(ServerServiceDefinition.builder("test.Test").addMethod(ECHO, handler).build());
  }

  /** Opens a call to the unary method as a stream, so that the test chooses when its parts go. */
  private static ClientCall<String, String> open(
      ManagedChannel channel, CompletableFuture<Status> closed) {
    ClientCall<String, String> call =
        channel.newCall(method(MethodType.CLIENT_STREAMING, "Echo"), CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onClose(Status status, Metadata trailers) {
            closed.complete(status);
          }
        },
        new Metadata());
    call.request(1);
    return call;
  }

  @Test
  void aWholeRequestThatIsNeverFinishedCountsAgainstTheMemoryLimit() throws Exception {
    Server server = start(echoServer().maxMemory(3 << 20));
    ManagedChannel channel = connect(server);
    CompletableFuture<Status> closed = new CompletableFuture<>();
    open(channel, closed).sendMessage("x".repeat(1 << 20));
    eventually(() -> counter(server, "memory_bytes") > 1 << 20);

    open(channel, closed).sendMessage("x".repeat(1 << 20));

    assertThat(closed.get().getDescription()).contains("maxMemory");
  }

  @Test
  void messagesThatAStreamHasReadCostNothingMore() throws Exception {
    CountDownLatch read = new CountDownLatch(3);
    ServerCallHandler<String, String> reader =
        (call, headers) -> {
          call.request(1);
          return new ServerCall.Listener<>() {
            @Override
            public void onMessage(String message) {
              call.request(1);
              read.countDown();
            }
          };
        };
    ServerServiceDefinition service =
        ServerServiceDefinition.builder("test.Test")
            .addMethod(method(MethodType.CLIENT_STREAMING, "Echo"), reader)
            .build();
    Server server = start(serverAt(0).addService(service));
    ClientCall<String, String> call = open(connect(server), new CompletableFuture<>());

    for (int i = 0; i < 3; i++) {
      call.sendMessage("x".repeat(1 << 20));
    }

    await(read);
    eventually(() -> counter(server, "memory_bytes") < 20_000);
  }

  @Test
  void onADirectExecutorAnotherThreadsCloseWaitsForTheRunningCallback() throws Exception {
    AtomicBoolean inCallback = new AtomicBoolean();
    CompletableFuture<Thread> completedOn = new CompletableFuture<>();
    CompletableFuture<Boolean> inSerial = new CompletableFuture<>();
    ServerCallHandler<String, String> handler =
        (call, headers) -> {
          inSerial.complete(
              StackWalker.getInstance()
                  .walk(frames -> frames.anyMatch(f -> f.getClassName().endsWith(".Serial"))));
          inCallback.set(true);
          CompletableFuture.runAsync(() -> call.close(Status.ABORTED, new Metadata())).join();
          inCallback.set(false);
          return new ServerCall.Listener<>() {
            @Override
            public void onComplete() {
              completedOn.complete(inCallback.get() ? null : Thread.currentThread());
            }
          };
        };

    ManagedChannel channel = connect(start(serving(handler).directExecutor()));

    failure(() -> call(channel, "x"));

    assertThat(completedOn.get().getName()).startsWith("cmsc-server");
    // The race that this prevents is too narrow to show: gRPC's queue would be used by two threads.
    assertThat(inSerial.get()).isTrue();
  }

  @Test
  void aBodyWhoseRequestCameInPartsAndThenExpiredInTheQueueDoesNotRun() throws Exception {
    BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
    Server server = start(echoServer().executor(queue::add));
    ManagedChannel channel = connect(channelTo(server.getPort()).lifetime(Duration.ofSeconds(1)));
    CompletableFuture<Status> closed = new CompletableFuture<>();
    ClientCall<String, String> call = open(channel, closed);
    for (Runnable task = queue.take(); task != null; task = queue.poll(100, MILLISECONDS)) {
      task.run();
    }
    call.sendMessage("late");
    call.halfClose();

    Thread.sleep(1100);
    while (!closed.isDone()) {
      Objects.requireNonNullElse(queue.poll(10, MILLISECONDS), () -> {}).run();
    }

    assertThat(closed.get().getDescription()).contains("expired in the server's queue");
    assertThat(ran).isEmpty();
  }

  @Test
  void aRequestThatWasDelayedHasThatMuchLessTime() throws Exception {
    Relay relay =
        behindRelay(
            serverAt(0)
                .addService(
                    service(
                        request ->
                            "" + Context.current().getDeadline().timeRemaining(MILLISECONDS))));
    relay.dropRequests = true;
    Future<String> left = callAsync(connect(channelTo(relay.port())), "x", within(50_000));
    eventually(() -> !relay.requests.isEmpty());
    Thread.sleep(500);

    relay.toServer(relay.requests.get(0));

    assertThat(Long.parseLong(left.get())).isBetween(30_000L, 49_520L);
  }

  @Test
  void aListenerWhoseFirstOnReadyThrowsStillHearsTheEnd() throws Exception {
    CountDownLatch ended = new CountDownLatch(1);
    ServerCallHandler<String, String> handler =
        (call, headers) ->
            new ServerCall.Listener<>() {
              @Override
              public void onReady() {
                throw Status.DATA_LOSS
                    .withDescription("expected by this test")
                    .asRuntimeException();
              }

              @Override
              public void onComplete() {
                ended.countDown();
              }
            };
    ManagedChannel channel = connect(start(serving(handler)));

    assertThat(failure(() -> call(channel, "x")).getStatus().getCode())
        .isEqualTo(Status.Code.UNKNOWN);
    await(ended);
  }
}
