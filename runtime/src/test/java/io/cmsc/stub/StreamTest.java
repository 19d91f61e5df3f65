package io.cmsc.stub;

import static io.cmsc.stub.Rig.BOTH;
import static io.cmsc.stub.Rig.DOWN;
import static io.cmsc.stub.Rig.UP;
import static io.cmsc.stub.Rig.binder;
import static io.cmsc.stub.Rig.n;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.protobuf.Int32Value;
import io.cmsc.stub.Rig.Client;
import io.grpc.Context;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCalls;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StreamTest {
  @RegisterExtension final Rig rig = new Rig();
  private final CompletableFuture<Thread> handlerThread = new CompletableFuture<>();
  private final CompletableFuture<Status.Code> handlerSaw = new CompletableFuture<>();

  private Client serve(ServiceBinder.BidiStreaming<Int32Value, Int32Value> handler)
      throws IOException {
    return rig.serve(
        binder(BOTH)
            .bidiStream(
                BOTH,
                (requests, replies) -> {
                  handlerThread.complete(Thread.currentThread());
                  try {
                    handler.handle(requests, replies);
                    handlerSaw.complete(Status.Code.OK);
                  } catch (StatusRuntimeException e) {
                    handlerSaw.complete(e.getStatus().getCode());
                    throw e;
                  }
                }));
  }

  private Client serveEcho() throws IOException {
    return serve((requests, replies) -> requests.forEach(replies::send));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oneThreadSendsWhileAnotherReceives(boolean direct) throws Exception {
    rig.direct = direct;
    try (var call = BOTH.bidiStream(serveEcho())) {
      new Thread(
              () -> {
                IntStream.range(0, 3000).forEach(i -> call.send(n(i)));
                call.finishSending();
              })
          .start();
      int next = 0;
      for (Int32Value reply : call) {
        assertThat(reply).isEqualTo(n(next++));
      }
      assertThat(next).isEqualTo(3000);
      assertThatThrownBy(() -> call.send(n(0))).isInstanceOf(IllegalStateException.class);
    }
  }

  @Test
  void aClientThatStopsReadingStopsTheServerAndClosingFreesIt() throws Exception {
    AtomicInteger sent = new AtomicInteger();
    Client client =
        serve(
            (requests, replies) -> {
              while (replies.send(n(0))) {
                sent.incrementAndGet();
              }
            });
    try (var call = BOTH.bidiStream(client)) {
      assertThat(call.receive()).isEqualTo(n(0));
      Rig.awaitWaiting(handlerThread.get(), "awaitWakeUp");
      assertThat(sent.get()).isLessThanOrEqualTo(Inbox.READ_AHEAD + 1);
    }
    assertThat(handlerSaw.get()).isEqualTo(Status.Code.CANCELLED);
  }

  @Test
  void aServerThatStopsReadingStopsTheClientUntilItReplies() throws Exception {
    CountDownLatch reply = new CountDownLatch(1);
    Client client =
        rig.serve(
            binder(UP)
                .clientStream(
                    UP,
                    requests -> {
                      reply.await();
                      return n(7);
                    }));
    AtomicInteger sent = new AtomicInteger();
    try (var call = UP.clientStream(client)) {
      assertThat(call.send(n(0))).isTrue();
      Thread sender =
          new Thread(
              () -> {
                while (call.send(n(0))) {
                  sent.incrementAndGet();
                }
              });
      sender.start();
      Rig.awaitWaiting(sender, "awaitWakeUp");
      reply.countDown();
      sender.join();
      assertThat(sent.get()).isLessThan(Inbox.READ_AHEAD);
      assertThat(call.finish()).isEqualTo(n(7));
    }
  }

  @Test
  void anAbandonedStreamNeverLooksWholeToTheHandler() throws Exception {
    try (var call = BOTH.bidiStream(serveEcho())) {
      call.send(n(1));
      assertThat(call.receive()).isEqualTo(n(1));
      call.close();
      call.finishSending();
      assertThatThrownBy(() -> call.send(n(2))).hasMessageStartingWith("CANCELLED");
    }
    assertThat(handlerSaw.get()).isEqualTo(Status.Code.CANCELLED);
  }

  @Test
  void repliesComeBeforeTheFailureThatFollowedThem() throws Exception {
    Client client =
        rig.serve(
            binder(DOWN)
                .serverStream(
                    DOWN,
                    (request, replies) -> {
                      replies.send(request);
                      throw Status.DATA_LOSS.asException();
                    }));
    try (var replies = DOWN.serverStream(client, n(3))) {
      assertThat(replies.receive()).isEqualTo(n(3));
      var failure = assertThrows(StatusRuntimeException.class, replies::receive);
      assertThat(failure.getStatus()).isSameAs(rig.closedWith);
      assertThat(failure).hasMessage("DATA_LOSS");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"send", "receive", "finish"})
  void anInterruptCancelsAndKeepsTheOutcomeAndTheFlag(String step) throws Exception {
    try (var call = (ClientStream<Int32Value, Int32Value>) BOTH.bidiStream(serveEcho())) {
      Rig.awaitWaiting(handlerThread.get(), "take");
      Runnable action =
          switch (step) {
            case "send" -> () -> call.send(n(1));
            case "receive" -> call::receive;
            default -> call::finish;
          };
      Thread.currentThread().interrupt();
      var failure = assertThrows(StatusRuntimeException.class, action::run);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(failure.getStatus()).isSameAs(rig.closedWith);
      assertThat(handlerSaw.get()).isEqualTo(Status.Code.CANCELLED);
    }
  }

  @Test
  void aStreamCancelledAfterTheServerFinishedEndsAndDoesNotLookWhole() throws Exception {
    rig.direct = true;
    ServerCalls.ServerStreamingMethod<Int32Value, Int32Value> flood =
        (request, out) -> {
          IntStream.range(0, 50).forEach(i -> out.onNext(n(i)));
          out.onCompleted();
        };
    Client client =
        rig.serve(
            ServerServiceDefinition.builder("S")
                .addMethod(DOWN.descriptor(), ServerCalls.asyncServerStreamingCall(flood))
                .build());
    try (var replies = DOWN.serverStream(client, n(0))) {
      Thread.currentThread().interrupt();
      assertThatThrownBy(() -> replies.forEach(reply -> {})).hasMessageStartingWith("CANCELLED");
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  void aHandlerThatSwallowsAnInterruptStillFailsItsCall() throws Exception {
    Client client =
        serve(
            (requests, replies) -> {
              Thread.currentThread().interrupt();
              assertThrows(StatusRuntimeException.class, () -> replies.send(n(1)));
            });
    try (var call = BOTH.bidiStream(client)) {
      assertThatThrownBy(call::receive).hasMessageContaining("interrupted");
    }
  }

  @Test
  void theHandlerRunsInItsCallsContext() throws Exception {
    Client client =
        serve(
            (requests, replies) ->
                replies.send(
                    n((int) Context.current().getDeadline().timeRemaining(TimeUnit.DAYS))));
    try (var call = BOTH.bidiStream(client.withDeadlineAfter(60, TimeUnit.HOURS))) {
      assertThat(call.receive()).isEqualTo(n(2));
    }
  }

  @Test
  void aSenderKeptPastItsHandlerRefuses() throws Exception {
    CompletableFuture<Sender<Int32Value>> kept = new CompletableFuture<>();
    try (var call = BOTH.bidiStream(serve((requests, replies) -> kept.complete(replies)))) {
      assertThat(call.receive()).isNull();
    }
    assertThatThrownBy(() -> kept.get().send(n(1))).hasMessageContaining("its handler returned");
  }

  @Test
  void noThreadMeansResourceExhausted() throws Exception {
    Executor full =
        task -> {
          throw new RejectedExecutionException();
        };
    Client client = rig.serve(binder(UP, full).clientStream(UP, requests -> n(1)));
    try (var call = UP.clientStream(client)) {
      assertThatThrownBy(call::finish).hasMessageStartingWith("RESOURCE_EXHAUSTED");
    }
  }
}
