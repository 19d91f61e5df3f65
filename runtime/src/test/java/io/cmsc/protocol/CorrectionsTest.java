package io.cmsc.protocol;

import static io.cmsc.protocol.Network.EPSILON;
import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.Network.Packet;
import io.cmsc.wire.FrameType;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One test for each place where the paper must not be followed to the letter. */
class CorrectionsTest extends Story {
  @Test
  void aRecordStoresTexpireAndNotTheLifetime() {
    Server server = server();
    client().echo("once");
    net.run(LIFETIME - S);

    net.deliver(net.sent.get(0));

    assertThat(requests()).containsExactly("once");
    assertThat(server.count(Counter.DUPLICATES_SUPPRESSED)).isEqualTo(1);
  }

  @Test
  void aMessageAtOrBehindCumSnIsADuplicate() {
    Server server = server();
    End<ClientCall> stream = client().open();
    for (String each : List.of("a", "b", "c")) {
      stream.write(each, false);
      net.run(S);
    }

    net.deliver(net.first(packet -> packet.hasData(1)));
    net.deliver(net.first(packet -> packet.hasData(2)));

    assertThat(requests()).containsExactly("abc");
    assertThat(server.count(Counter.DUPLICATES_SUPPRESSED)).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 0})
  void aMessageIsValidOnlyBeforeTexpire(long sinceTexpire) {
    server();
    Client client = client();
    net.partition();
    client.send("edge");
    client.crash();
    net.run(LIFETIME + sinceTexpire);

    net.deliver(net.sent.get(0));

    assertThat(started).hasSize(sinceTexpire < 0 ? 1 : 0);
  }

  @Test
  void anyAcknowledgementOpensTheChannel() {
    server();
    End<ClientCall> stream = client().open().write("a", false);
    net.dropOnce(packet -> packet.has(FrameType.ACK));

    net.run(3 * LIFETIME);

    assertThat(net.sent.stream().filter(packet -> packet.hasData(0))).hasSize(2);
    assertThat(stream.call.sender.recovery.outstanding()).isZero();
    assertThat(stream.call.failure()).isNull();
  }

  @Test
  void aDuplicateIsAcknowledgedAgain() {
    server();
    client().open().write("a", false);
    net.run(S);
    int before = net.sent.size();

    net.deliver(net.sent.get(0));

    assertThat(net.sent).hasSize(before + 1);
    assertThat(
            net.sent.get(before).has(frame -> frame.type == FrameType.ACK && frame.sequence == 1))
        .isTrue();
  }

  @Test
  void messagesThatOvertakeFirstAreHeld() {
    server();
    Client client = client();
    net.delay = packet -> !packet.toClient && packet.hasData(0) ? 5 * MS : MS;

    assertThat(client.echo(noise(4000))).isLessThan(10 * MS);
    assertThat(client.count(Counter.RETRANSMITTED)).isZero();
  }

  @Test
  void theSequenceSpaceIsMoreThanTwiceTheRateTimesLifetimePlusEpsilon() {
    settings = settings.withSpaces(32, 3);
    server();
    String request = noise(40_000);
    End<ClientCall> call = client().send(request);
    finish(call);

    List<Long> stamps = new ArrayList<>();
    for (Packet packet : net.sent) {
      packet.has(f -> f.type == FrameType.DATA && !packet.toClient && !stamps.add(f.expiresNanos));
    }
    assertThat(stamps).hasSizeGreaterThan(32);
    for (int i = 4; i < stamps.size(); i++) {
      assertThat(stamps.get(i) - stamps.get(i - 4)).isGreaterThanOrEqualTo(LIFETIME + EPSILON);
    }
    assertThat(call.text()).isEqualTo(request);
  }

  @Test
  void ts3IsShortenedOnlyOnceLastIsAcknowledged() {
    server();
    Client client = client();
    End<ClientCall> acknowledged = client.send("a");
    long born = acknowledged.call.bornNanos;
    net.runUntil(() -> !started.isEmpty(), S);
    assertThat(acknowledged.call.sender.ts3()).isEqualTo(born + 2 * LIFETIME + 2 * EPSILON);

    // The server has heard the client, so it knows when an acknowledgement is due.
    net.run(S);
    ((Server) net.routes.get(ADDRESS)).withoutReplies();
    End<ClientCall> waiting = client.send("b");
    net.run(S);

    assertThat(waiting.call.sender.ts3()).isEqualTo(waiting.call.bornNanos + LIFETIME + EPSILON);
  }

  @Test
  void lastFreezesTr1AndTr2IsTr1PlusEpsilon() {
    Server server = server();
    // LAST overtakes the message before it, which must not then lengthen Tr1.
    net.delay = packet -> !packet.toClient && packet.hasData(1) ? 3 * MS : MS;
    End<ClientCall> call = client().send(noise(2500));
    finish(call);

    net.runUntil(() -> server.count(Counter.BLOCKS_HELD) == 1, S);
    net.runUntil(() -> server.count(Counter.BLOCKS_HELD) == 0, 10 * LIFETIME);

    // Blocks are swept once a second.
    assertThat(net.now - call.call.bornNanos).isBetween(LIFETIME + EPSILON, LIFETIME + EPSILON + S);
  }

  @Test
  void ts3IsTs1PlusLifetimePlusTwoEpsilonAsInTable1() {
    settings = settings.withSpaces(2, 32);
    server();
    Client client = client();
    client.echo("warm");
    net.run(3 * LIFETIME);
    // Each number is spent on a request whose LAST is never sent.
    List<End<ClientCall>> spent = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      spent.add(client.open().write("open", false));
      net.run(0);
      spent.get(i).call.cancel(false, client.clock());
      finish(spent.get(i));
    }

    End<ClientCall> next = client.send("reuse");
    finish(next);

    long ts3 = spent.get(0).call.bornNanos + 2 * LIFETIME + 2 * EPSILON;
    assertThat(next.call.bornNanos).isBetween(ts3, ts3 + 20 * MS);
    assertThat(next.text()).isEqualTo("reuse");
  }
}
