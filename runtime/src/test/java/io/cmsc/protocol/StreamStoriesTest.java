package io.cmsc.protocol;

import static io.cmsc.protocol.Network.EPSILON;
import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.wire.FrameType;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large messages and streams: loss recovery, and flow and congestion control. */
class StreamStoriesTest extends Story {
  private static final int MB = 1 << 20;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aMegabyteArrivesWholeThroughLossOnAPathThatDropsAbove1200Bytes(int seed) {
    server();
    net.random.setSeed(seed);
    net.drop = packet -> packet.bytes.length > 1200 || net.random.nextDouble() < 0.03;
    net.delay = packet -> MS + net.random.nextInt(50_000);
    Client client = client();

    assertThat(client.echo(noise(MB))).isLessThan(3 * S);
    assertThat(client.count(Counter.RETRANSMITTED)).isBetween(10L, 150L);
  }

  @Test
  void aBulkTransferIsAcknowledgedSeldomButItsEndAtOnce() {
    server().withoutReplies();
    End<ClientCall> call = client().open().write(noise(4 * MB), false);

    net.runUntil(() -> !started.isEmpty() && started.get(0).received.size() == 4 * MB, 10 * S);
    net.run(MS);

    assertThat(call.call.sender.heldBytes()).isZero();
    long data = net.sent.stream().filter(packet -> packet.has(FrameType.DATA)).count();
    assertThat(net.sent.stream().filter(packet -> packet.has(FrameType.ACK)).count())
        .isBetween(data / 500, data / 10);
  }

  @Test
  void aLostUnaryRequestIsResentAfterAMillisecondOnAFastNetwork() {
    net.delay = packet -> MS / 10;
    server();
    Client client = client();
    IntStream.range(0, 100).forEach(i -> client.echo("warm"));
    net.dropOnce(packet -> packet.hasData(0));

    assertThat(client.echo("lost")).isEqualTo(MS + MS / 5);
    assertThat(client.count(Counter.RETRANSMITTED)).isEqualTo(1);
  }

  @Test
  void oneLossIsRepairedWithoutATimeOutAndNothingElseIsResent() {
    server();
    Client client = client();
    client.echo("warm");
    net.dropOnce(packet -> packet.hasData(2));

    assertThat(client.echo(noise(9000))).isLessThan(10 * MS);
    assertThat(client.count(Counter.RETRANSMITTED)).isEqualTo(1);
    assertThat(client.count(Counter.CONGESTION_EVENTS)).isEqualTo(1);
  }

  @Test
  void anOutageHalvesTheWindowOnceHoweverManyTimeOutsItLasts() {
    server();
    Client client = client();
    client.echo("warm");
    net.sendLagNanos = 1;
    net.partition();
    End<ClientCall> call = client.send(noise(9000));
    net.run(900 * MS);
    net.heal();
    finish(call);

    assertThat(client.count(Counter.RETRANSMITTED)).isGreaterThan(4);
    assertThat(client.count(Counter.CONGESTION_EVENTS)).isEqualTo(1);
  }

  @Test
  void aServerThatHasNeverAnsweredIsNotPersistentCongestion() {
    End<ClientCall> call = client().send("early");
    net.run(5 * S);

    // Half of the initial window, and not the least there can be.
    assertThat(call.call.path.congestion.windowDatagrams()).isEqualTo(5);
  }

  @Test
  void aClientThatMovesToAnotherHostIsTimedAfresh() {
    net.delay = packet -> 300 * MS;
    server();
    Client client = client();
    client.echo("far");
    client.echo("far");
    client.moveTo(Network.address(9, 1));
    net.delay = packet -> MS;
    client.echo("near");
    client.echo("near");

    assertThat(started.get(3).call.path.roundTrip.smoothedNanos()).isEqualTo(2 * MS);
  }

  @Test
  void aReceiverThatStopsReadingStopsTheSenderAndCanRestartIt() {
    Server server = server();
    server.reading = false;
    String request = noise(MB);
    End<ClientCall> call = client().send(request);
    net.run(600 * S);
    assertThat(call.call.sender.sentBytes()).isEqualTo(Receiver.INITIAL_WINDOW_BYTES);
    assertThat(server.count(Counter.MEMORY_BYTES)).isLessThan(50_000);

    // The frame that opens the window is lost.
    net.dropOnce(packet -> packet.has(FrameType.ACK));
    started.get(0).reading = true;
    started.get(0).read();

    assertThat(finish(call)).isLessThan(2 * S);
    assertThat(call.text().equals(request)).isTrue();
  }

  @Test
  void aRepliesWindowReopensThoughTheGrantIsLost() {
    server();
    String request = noise(MB);
    End<ClientCall> call = client().send(request);
    call.reading = false;
    net.run(60 * S);

    net.dropOnce(packet -> packet.has(FrameType.ACK));
    call.reading = true;
    call.read();

    assertThat(finish(call)).isLessThan(2 * S);
    assertThat(call.text().equals(request)).isTrue();
  }

  @Test
  void aCancelGetsThroughWhenDataIsBlocked() {
    server().reading = false;
    Client client = client();
    End<ClientCall> call = client.send(noise(MB));
    net.run(S);

    call.call.cancel(false, client.clock());

    assertThat(finish(call)).isEqualTo(2 * MS);
    assertThat(call.call.ending()).isEqualTo(Ending.STARTED);
    assertThat(started.get(0).call.failure().code()).isEqualTo(Failure.CANCELLED);
  }

  @Test
  void aPeersCreditIsSharedAmongItsCalls() {
    Windows windows = new Windows();
    int[] sizes = new int[40];
    Arrays.fill(sizes, Receiver.INITIAL_WINDOW_BYTES);
    for (int round = 0; round < 30; round++) {
      for (int call = 0; call < (round < 10 ? 8 : sizes.length); call++) {
        sizes[call] = windows.resize(sizes[call]);
      }
      assertThat(IntStream.of(sizes).sum())
          .isLessThanOrEqualTo(Windows.MAX_PEER_BYTES + 40 * Receiver.INITIAL_WINDOW_BYTES);
    }

    assertThat(IntStream.of(sizes).min().orElseThrow()).isGreaterThan(Windows.MAX_PEER_BYTES / 41);
  }

  @Test
  void aQuietStreamStaysOpenForHours() {
    server();
    End<ClientCall> stream = client().open().write("a", false);
    net.run(5 * 3600 * S);

    finish(stream.write("b", true));

    assertThat(stream.text()).isEqualTo("ab");
    assertThat(net.sent.size() / (5 * 3600.0 * S / LIFETIME)).isBetween(5.0, 7.0);
  }

  @Test
  void ts2SuspendsNewMessagesWhileNoneIsAcknowledged() {
    server().withoutReplies();
    Client client = client();
    client.lifetime = S;
    End<ClientCall> call = client.send("x");
    net.run(S);
    End<ServerCall> server = started.get(0);
    net.partition();
    server.write("a", false);
    net.run(2 * (S + EPSILON) - MS);
    server.write("b", false);
    net.run(MS);

    server.write("c", true);
    net.run(S);

    assertThat(server.call.sender.sentBytes()).isEqualTo(2);
    net.heal();
    finish(call);
    assertThat(call.text()).isEqualTo("abc");
  }

  @Test
  void aMessageFromALapAgoIsNotTakenForANewOne() {
    settings = settings.withSpaces(32, 2);
    server().withoutReplies();
    End<ClientCall> call = client().send("x");
    net.run(S);
    for (String each : List.of("a", "b", "c", "d")) {
      started.get(0).write(each, false);
      net.run(2 * LIFETIME);
    }

    net.deliver(net.first(packet -> packet.toClient && packet.hasData(0)));
    started.get(0).write("e", true);
    finish(call);

    assertThat(call.text()).isEqualTo("abcde");
  }

  /**
   * Towards the server: 10 Mbit/s, 20 ms round trip, and a queue of 20 ms that drops at its tail.
   */
  private void bottleneck() {
    long[] freeAt = {0};
    net.delay =
        packet -> {
          if (packet.toClient) {
            return 10 * MS + net.random.nextInt(200_000);
          }
          if (freeAt[0] - net.now > 20 * MS) {
            return -1;
          }
          freeAt[0] = Math.max(freeAt[0], net.now) + packet.bytes.length * 800L;
          return freeAt[0] - net.now + 10 * MS;
        };
  }

  @Test
  void twoFlowsShareABottleneck() {
    server();
    bottleneck();
    String bulk = noise(24 * MB);
    client().open().write(bulk, false);
    net.run(2 * S);
    client().open().write(bulk, false);
    net.run(S);
    started.forEach(flow -> flow.received.reset());

    net.run(15 * S);

    double capacity = 15 * 1_250_000;
    assertThat(started).hasSize(2);
    for (End<ServerCall> flow : started) {
      assertThat(flow.received.size() / capacity).isBetween(0.35, 0.6);
    }
  }

  @Test
  void aBulkTransferDoesNotStarveSmallCalls() {
    server();
    bottleneck();
    Client client = client();
    client.open().write(noise(16 * MB), false);
    net.run(2 * S);

    long[] times = IntStream.range(0, 50).mapToLong(i -> client.echo("small")).sorted().toArray();

    assertThat(times[45]).isLessThan(50 * MS);
  }

  @Test
  void aLargeWindowIsPacedOverTheRoundTrip() {
    server();
    net.delay = packet -> 50 * MS;
    End<ClientCall> stream = client().open().write(noise(MB), false);
    net.run(2 * S);
    net.sent.clear();

    stream.write(noise(MB), false);
    net.run(MS);

    assertThat(net.sent).hasSizeBetween(10, 60);
  }
}
