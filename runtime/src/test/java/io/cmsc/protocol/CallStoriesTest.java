package io.cmsc.protocol;

import static io.cmsc.protocol.Network.EPSILON;
import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.wire.FrameType;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Single calls, and what becomes of them when datagrams are lost or late. */
class CallStoriesTest extends Story {
  @Test
  void aFirstCallIsOneDatagramEachWay() {
    server();

    assertThat(client().echo(noise(1000))).isEqualTo(2 * MS);
    assertThat(net.sent).hasSize(2);
  }

  @Test
  void backToBackCallsCostTwoDatagramsEach() {
    server();
    Client client = client();

    for (int i = 0; i < 1000; i++) {
      client.echo("call " + i);
    }
    net.run(60 * S);

    assertThat(net.sent).hasSize(2001);
  }

  @Test
  void callsThatWaitTogetherShareDatagrams() {
    server();
    Client client = client();
    List<End<ClientCall>> calls =
        IntStream.range(0, 20).mapToObj(i -> client.open().write("call " + i, true)).toList();

    calls.forEach(this::finish);

    assertThat(net.sent).hasSize(2);
  }

  @Test
  void aLostReplyIsFetchedAgainWithinAFewRoundTrips() {
    server();
    Client client = client();
    IntStream.range(0, 100).forEach(i -> client.echo("warm"));
    net.dropOnce(packet -> packet.toClient);

    assertThat(client.echo("again")).isLessThan(8 * MS);
    assertThat(requests()).containsOnlyOnce("again");
  }

  @Test
  void retransmissionsBackOffAndKeepTheirTimes() {
    server();
    Client client = client();
    IntStream.range(0, 100).forEach(i -> client.echo("warm"));
    net.partition();
    net.sent.clear();
    End<ClientCall> call = client.send("lost");

    Failure failure = failureOf(call);

    long born = call.call.bornNanos;
    assertThat(net.now).isEqualTo(born + LIFETIME);
    assertThat(failure.text()).contains("No answer from 192.0.2.1:7000");
    assertThat(net.sent.stream().filter(packet -> !packet.toClient && packet.hasData(0)))
        .hasSizeBetween(12, 20)
        .allMatch(p -> p.has(f -> f.bornNanos == born && f.expiresNanos == born + LIFETIME));
  }

  @Test
  void aSteadilySlowHandlerStopsDrawingRetransmissions() {
    Server server = server().withoutReplies();
    Client client = client();
    long early = 0;
    for (int i = 0; i < 300; i++) {
      End<ClientCall> call = client.send("x");
      net.run(i < 100 ? MS : 10 * MS);
      started.get(i).write("y", true);
      finish(call);
      early = i == 200 ? client.count(Counter.RETRANSMITTED) : early;
    }

    assertThat(early).isBetween(1L, 5L);
    assertThat(client.count(Counter.RETRANSMITTED)).isEqualTo(early);
    assertThat(server.count(Counter.CALLS_ADMITTED)).isEqualTo(300);
  }

  @Test
  void aRequestHeldPastItsExpirationIsRefused() {
    server();
    net.delay = packet -> !packet.toClient && packet.hasData(0) ? LIFETIME : MS;
    net.drop = packet -> packet.has(FrameType.CANCEL);
    End<ClientCall> call = client().send("late");

    finish(call);

    assertThat(call.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(started).isEmpty();
  }

  @Test
  void aCallThatExpiresInTheQueueIsRefusedAndCannotStart() {
    Server server = server();
    server.autoStart = false;
    End<ClientCall> call = client().send("queued");
    net.run(LIFETIME - 1);
    assertThat(call.call.ending()).isEqualTo(Ending.PENDING);

    net.now += 1;

    assertThat(server.start(server.queued.get(0))).isFalse();
    finish(call);
    assertThat(call.call.ending()).isEqualTo(Ending.NEVER_RAN);
  }

  @Test
  void theLifetimeIsTheTimeToTheDeadlinePlusEpsilon() {
    server();
    Client client = client();
    client.skew = -EPSILON;
    End<ClientCall> call = client.open(client.clock() + 5 * MS, Readiness.ASSUME).write("x", true);

    finish(call);

    assertThat(call.call.ending()).isEqualTo(Ending.ANSWERED);
    assertThat(net.sent.get(0).has(f -> f.expiresNanos - f.bornNanos == 5 * MS + EPSILON)).isTrue();
  }

  @Test
  void aCancelThatOvertakesItsCallRefusesItForGood() {
    server();
    Client client = client();
    net.dropOnce(packet -> true);
    End<ClientCall> call = client.send("overtaken");
    call.call.cancel(true, client.clock());
    finish(call);
    net.deliver(net.sent.get(0));
    net.run(S);
    net.deliver(net.sent.get(0));

    assertThat(call.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(started).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 12, 29})
  void everyCallSettlesAfterAPartitionShorterThanTheSettleWindow(long seconds) {
    server();
    Client client = client();
    client.echo("warm");
    net.drop = packet -> packet.toClient;
    End<ClientCall> ran =
        client.open(client.clock() + 50 * MS, Readiness.ASSUME).write("ran", true);
    net.run(2 * MS);
    net.partition();
    End<ClientCall> lost = client.open(client.clock() + 48 * MS, Readiness.ASSUME).write("-", true);
    net.run(48 * MS);
    ran.call.cancel(true, client.clock());
    lost.call.cancel(true, client.clock());
    net.run(seconds * S + 940 * MS);
    assertThat(ran.call.ending()).isEqualTo(Ending.PENDING);

    net.heal();
    finish(ran);
    finish(lost);

    assertThat(ran.call.ending()).isEqualTo(Ending.ANSWERED);
    assertThat(ran.text()).isEqualTo("ran");
    assertThat(lost.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(requests()).containsExactly("warm", "ran");
  }

  @Test
  void aPartitionThatOutlastsTheSettleWindowLeavesTheCallUnsettled() {
    server();
    net.drop = packet -> packet.toClient;
    End<ClientCall> call = client().send("ran");

    assertThat(finish(call)).isBetween(40 * S, 45 * S);
    assertThat(call.call.ending()).isEqualTo(Ending.UNSETTLED);
  }

  @Test
  void aServerThatHasForgottenACallDoesNotRefuseIt() {
    settings = settings.withSettleWindow(S);
    Server server = server();
    settings = Settings.DEFAULT;
    net.drop = packet -> packet.toClient || !packet.hasData(0) || !started.isEmpty();
    End<ClientCall> call = client().send("ran");
    net.run(S);
    net.runUntil(() -> server.count(Counter.RECORDS_HELD) == 0, 30 * S);

    net.heal();
    finish(call);

    assertThat(call.call.ending()).isEqualTo(Ending.UNSETTLED);
  }

  @Test
  void aFiveMinuteHandlerSurvivesAHalfMinuteOutage() {
    server().withoutReplies();
    End<ClientCall> call = client().send("slow");
    net.run(100 * S);
    net.partition();
    net.run(30 * S);
    net.heal();
    net.run(160 * S);
    net.partition();
    net.run(10 * S);
    started.get(0).write("done", true);
    net.run(20 * S);
    net.heal();

    assertThat(finish(call)).isLessThan(S);
    assertThat(call.call.failure()).isNull();
    assertThat(call.text()).isEqualTo("done");
  }

  @Test
  void allStateIsReleasedAfterTheTimers() {
    Server server = server();
    Client client = client();
    IntStream.range(0, 640).forEach(i -> client.echo("x"));
    net.run(S);
    assertThat(server.count(Counter.RECORDS_HELD)).isZero();
    assertThat(server.count(Counter.BLOCKS_HELD)).isEqualTo(10);
    client.send("abandoned");
    client.crash();

    net.run(60 * S);

    assertThat(server.count(Counter.MEMORY_BYTES)).isZero();
    assertThat(server.count(Counter.PEERS)).isZero();
    assertThat(server.endpoint.nextTimer()).isEqualTo(Settings.NEVER);
  }

  @Test
  void numbersWrapAndOldCopiesStillRunNothing() {
    settings = settings.withSpaces(4, 32);
    server();
    Client client = client();
    client.lifetime = 200 * MS;
    List<String> requests = IntStream.range(0, 100).mapToObj(i -> "call " + i).toList();

    for (String request : requests) {
      client.echo(request);
      net.deliver(net.sent.get(net.random.nextInt(net.sent.size())));
    }

    assertThat(requests()).isEqualTo(requests);
  }
}
