package io.cmsc.protocol;

import static io.cmsc.protocol.Network.EPSILON;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.Header;
import io.cmsc.wire.Target;
import org.junit.jupiter.api.Test;

/** The shortest story of each fault that the simulator has found. */
class RegressionsTest extends Story {
  @Test
  void aServerThatIsBehindByMoreThanTheLifetimeStillSendsAReplyThatCanBeRead() {
    server();
    Client client = client();
    client.skew = 90 * MS;
    client.lifetime = 20 * MS;

    assertThat(client.echo("short-lived")).isEqualTo(2 * MS);
    assertThat(client.count(Counter.DATAGRAMS_MALFORMED)).isZero();
  }

  @Test
  void aReplicaThatRepeatsItselfAfterASwitchDoesNotAttractNewCalls() {
    Server second = replica();
    replica();
    Client client = client();
    client.echo("before");
    // The receipt goes to the other replica, so the first goes on sending its reply.
    net.routes.put(ADDRESS, second);
    net.run(5 * S);
    long heard = client.count(Counter.DATAGRAMS_RECEIVED);
    net.runUntil(() -> client.count(Counter.DATAGRAMS_RECEIVED) > heard, 10 * S);
    assertThat(client.count(Counter.DATAGRAMS_RECEIVED)).isGreaterThan(heard);

    client.echo("after");

    assertThat(second.count(Counter.CALLS_ADMITTED)).isOne();
  }

  @Test
  void aLateWordFromAnEarlierOwnerLeavesAnIdleClientAimingAtTheAddress() {
    Route route = new Route(ADDRESS);
    Header present = new Header();
    present.serverId = 2;
    present.echoNanos = net.now;
    route.onHeard(present, net.now);
    route.onOwner(2, net.now);

    route.onOwner(1, net.now);

    assertThat(route.aim(net.now + 5 * S)).isEqualTo(Target.of(ADDRESS));
  }

  @Test
  void anOwnerThatRestartsTwiceDoesNotSpoilAnIdleClientsNextCall() {
    Server first = server();
    Client client = client();
    End<ClientCall> quiet = client.open().write("quiet", false);
    net.run(S);
    first.crash();
    Server second = server();
    // The client hears the second only say that it has no record, and not whose the address is.
    net.drop = packet -> packet.has(FrameType.CANCEL) || packet.has(FrameType.PROBE);
    failureOf(quiet);
    net.partition();
    second.crash();
    server();
    net.run(5 * S);
    assertThat(client.remote.route.aim(client.clock())).isEqualTo(Target.of(ADDRESS));
  }

  @Test
  void aLostMessageIsResentWhileANewOneWaitsForItsSequenceNumber() {
    settings = settings.withSpaces(32, 2);
    server();
    End<ClientCall> call = client().open().write("a", false);
    net.run(500 * MS);
    net.dropOnce(packet -> packet.hasData(1));
    call.write("b", false);
    net.run(0);
    call.write("c", true);

    net.run(S);
    assertThat(requests()).containsExactly("ab");

    finish(call);
    assertThat(call.text()).isEqualTo("abc");
  }

  @Test
  void aClientsKeepAlivesDoNotKeepTheServerFromAskingForALostGrant() {
    String reply = noise(50_000);
    server().handler = end -> end.write(reply, true);
    Client client = client();
    client.lifetime = 500 * MS;
    End<ClientCall> call = client.send("much");
    call.reading = false;
    net.run(5 * S);

    net.dropOnce(packet -> packet.has(FrameType.ACK) && !packet.toClient);
    call.reading = true;
    call.read();

    assertThat(finish(call)).isLessThan(2 * S);
    assertThat(call.text()).hasSize(50_000);
  }

  @Test
  void aStreamingReplyDoesNotKeepTheClientFromAskingForALostGrant() {
    server().withoutReplies().reading = false;
    client().open().write(noise(50_000), true);
    net.run(S);
    End<ServerCall> handler = started.get(0);

    net.dropOnce(packet -> packet.has(FrameType.ACK) && packet.toClient);
    handler.reading = true;
    handler.read();
    streamForTwoSeconds(handler);

    assertThat(handler.text().length()).isEqualTo(50_000);
  }

  @Test
  void aStreamingReplyDoesNotKeepALostCancelFromBeingSentAgain() {
    server().withoutReplies();
    Client client = client();
    End<ClientCall> call = client.send("stream");
    net.run(S);

    net.dropOnce(packet -> packet.has(FrameType.CANCEL));
    call.call.cancel(false, client.clock());
    streamForTwoSeconds(started.get(0));

    assertThat(call.call.ending()).isEqualTo(Ending.STARTED);
  }

  private void streamForTwoSeconds(End<ServerCall> handler) {
    for (int i = 0; i < 200; i++) {
      net.run(10 * MS);
      handler.write("tick", false);
    }
  }

  @Test
  void aCancelThatComesAfterTheAnswerLeavesTheAnswerWhole() {
    server();
    Client client = client();
    End<ClientCall> call = client.send("whole");
    call.reading = false;
    finish(call);

    call.call.cancel(false, client.clock());

    call.reading = true;
    call.read();
    assertThat(call.call.ending()).isEqualTo(Ending.ANSWERED);
    assertThat(call.text()).isEqualTo("whole");
  }

  @Test
  void messagesThatOvertookTheirFirstMakeWayForANewCall() {
    limits = Limits.ofMemory(Limits.MIN_MEMORY_BYTES);
    settings = settings.withDatagramBytes(3000);
    server();
    Client client = client();
    net.drop = packet -> packet.hasData(0);
    for (int i = 0; i < 6; i++) {
      End<ClientCall> headless = client.send(noise(11_000));
      net.run(10 * MS);
      headless.call.abandon("Gone", client.clock());
    }
    net.heal();

    client.echo("room");
  }

  @Test
  void theSkewAlarmClearsOnAPathTooLongToProveClocksWithinEpsilon() {
    Skew skew = new Skew(EPSILON);
    measure(skew, 210 * MS, 200 * MS);
    assertThat(skew.isAlarm()).isTrue();

    measure(skew, 20 * MS, 2 * S);
    assertThat(skew.isAlarm()).as("after an unusually slow round trip").isTrue();

    measure(skew, 20 * MS, 200 * MS);
    assertThat(skew.isAlarm()).isFalse();
  }

  private void measure(Skew skew, long offset, long roundTrip) {
    skew.sample(net.now + offset - roundTrip / 2, roundTrip, net.now);
  }
}
