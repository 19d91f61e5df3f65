package io.cmsc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyLink;
import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** A channel that busy-polls, whose socket passes between its loop and a waiting caller. */
class BusyPollTest extends Fixture {
  @Test
  void busyPollingEndsWithItsServerAndChannel() throws Exception {
    Server server = start(echoServer().busyPoll());
    ManagedChannel channel = connect(channelTo(server.getPort()).busyPoll());
    assertThat(call(channel, "x")).isEqualTo("x");
    long running = loopThreads();

    assertThat(channel.shutdown().awaitTermination(20, SECONDS)).isTrue();
    assertThat(server.shutdown().awaitTermination(20, SECONDS)).isTrue();

    eventually(() -> loopThreads() <= running - 2);
  }

  private static long loopThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().matches("cmsc-(client|server)-.*"))
        .count();
  }

  @Test
  void aLoneCallerReceivesItsOwnReply() throws Exception {
    ManagedChannel channel = connect(channelTo(start(echoServer()).getPort()).busyPoll());
    Set<Thread> receivers = ConcurrentHashMap.newKeySet();

    eventually(
        () -> {
          assertThat(call(channel, "x", noting(receivers))).isEqualTo("x");
          return receivers.contains(Thread.currentThread());
        });
  }

  @Test
  void aWaitingCallerNeverReceivesForAnotherCall() throws Exception {
    ManagedChannel channel = connect(channelTo(start(echoServer()).getPort()).busyPoll());
    Set<Thread> receivers = ConcurrentHashMap.newKeySet();
    List<Future<String>> others = new ArrayList<>();
    Thread background =
        new Thread(
            () -> {
              for (int i = 0; i < 500; i++) {
                others.add(callAsync(channel, "other", noting(receivers)));
                LockSupport.parkNanos(200_000);
              }
            });
    background.start();
    while (background.isAlive()) {
      assertThat(call(channel, "own")).isEqualTo("own");
    }

    for (Future<String> other : others) {
      assertThat(other.get(20, SECONDS)).isEqualTo("other");
    }
    assertThat(others).hasSize(500);
    assertThat(receivers).isNotEmpty().doesNotContain(Thread.currentThread());
  }

  @Test
  void repliesOfAnySizeArriveWholeOverALossyLink() throws Exception {
    FaultyLink link = closing(FaultyLink.open(1));
    Server server = start(echoServer().advertisedAddress(link.address()));
    link.forwardTo(new InetSocketAddress(LOOPBACK, server.getPort()));
    link.setFaults(Faults.NONE.withLoss(0.03).withReordering(0.03));
    ManagedChannel channel = connect(channelTo(link.address().getPort()).busyPoll());
    Random random = new Random(1);
    List<String> requests = new ArrayList<>();

    for (int i = 0; i < 300; i++) {
      String request = (i + " ").repeat(1 << random.nextInt(i % 30 == 0 ? 16 : 11));
      requests.add(request);
      assertThat(call(channel, request)).isEqualTo(request);
    }

    assertThat(ran).isEqualTo(requests);
  }

  @Test
  void theLoopTakesOverFromACallerWhoseReplyIsSlow() throws Exception {
    CountDownLatch latch = new CountDownLatch(1);
    ManagedChannel channel =
        connect(channelTo(start(serverWaitingFor(latch)).getPort()).busyPoll());

    StatusRuntimeException late = failure(() -> call(channel, "slow", within(1000)));
    latch.countDown();

    assertThat(late.getStatus().getCode()).isEqualTo(Status.Code.DEADLINE_EXCEEDED);
    assertThat(settlement(late)).isEqualTo(new Settlement.Replied<>("slow"));
  }

  /** Options that note the threads on which a call's reply is received. */
  private static CallOptions noting(Set<Thread> receivers) {
    return CallOptions.DEFAULT.withStreamTracerFactory(
        new ClientStreamTracer.Factory() {
          @Override
          public ClientStreamTracer newClientStreamTracer(
              ClientStreamTracer.StreamInfo info, Metadata headers) {
            return new ClientStreamTracer() {
              @Override
              public void inboundHeaders() {
                receivers.add(Thread.currentThread());
              }
            };
          }
        });
  }
}
