package io.cmsc.protocol;

import static io.cmsc.protocol.Network.EPSILON;
import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.ClientCall.Readiness;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Crashes, the fence, and clocks that disagree. */
class RestartStoriesTest extends Story {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCallThatRanBeforeACrashIsFencedAndUnknown(boolean stored) {
    Disk disk = stored ? new Disk() : null;
    Server first = server(disk);
    Client client = client();
    client.skew = EPSILON;
    client.echo("warm");
    net.drop = packet -> packet.toClient;
    End<ClientCall> call = client.send("ran");
    net.run(MS);
    first.crash();

    server(disk);
    net.heal();
    finish(call);
    List.copyOf(net.sent).forEach(net::deliver);

    assertThat(call.call.ending()).isEqualTo(Ending.UNSETTLED);
    assertThat(call.call.failure().text()).contains("restarted");
    assertThat(requests()).containsExactly("warm", "ran");
    client.echo("after");
  }

  @Test
  void withAStateDirectoryAClockSetBackRunsNothingTwice() {
    Disk disk = new Disk();
    Server first = server(disk);
    client().echo("once");
    first.crash();

    new Server(ADDRESS, disk, true, -5 * S);
    for (int second = 0; second < 20; second++) {
      net.deliver(net.sent.get(0));
      net.run(S);
    }

    assertThat(requests()).containsExactly("once");
  }

  @Test
  void aCallSentWhileAServerWithAStateDirectoryRestartsCompletes() {
    Disk disk = new Disk();
    Server first = server(disk);
    Client client = client();
    client.echo("warm");
    first.crash();
    End<ClientCall> call = client.send("meanwhile");
    net.run(5 * S);

    server(disk);

    assertThat(finish(call)).isLessThan(S);
    assertThat(call.text()).isEqualTo("meanwhile");
  }

  @Test
  void aLongLivedCallDoesNotFenceOthersOut() {
    Disk disk = new Disk();
    Server first = server(disk);
    Client client = client();
    client.lifetime = 600 * S;
    client.echo("long");
    first.crash();
    long crashed = net.now;

    server(disk);

    assertThat(net.now - crashed).isLessThan(4 * EPSILON);
    Client behind = client();
    behind.skew = -EPSILON;
    assertThat(behind.echo("fresh")).isEqualTo(2 * MS);
  }

  @Test
  void aRestartedClientCallsAtOnce() {
    server();
    Client before = new Client(42, 1);
    before.echo("first life");
    before.crash();

    assertThat(new Client(42, 2).echo("second life")).isEqualTo(2 * MS);
    assertThat(requests()).containsExactly("first life", "second life");
  }

  @Test
  void aCallPastTheLeaseWaitsForTheDisk() {
    Disk disk = new Disk();
    server(disk);
    disk.lease = net.now - 1;
    net.drop = packet -> net.sent.size() > 1 && !packet.toClient;
    End<ClientCall> call = client().send("waits");
    net.run(3 * S);
    assertThat(started).isEmpty();

    disk.lease = Long.MAX_VALUE;

    assertThat(finish(call)).isLessThan(5 * MS);
    assertThat(call.text()).isEqualTo("waits");
  }

  @Test
  void aRestartIsNoticedByAQuietStream() {
    Server first = server();
    End<ClientCall> stream = client().open().write("a", false);
    net.run(60 * S);
    first.crash();
    server();
    long restarted = net.now;

    assertThat(failureOf(stream).text()).contains("restarted");
    assertThat(net.now - restarted).isLessThan(LIFETIME / 2);
  }

  @Test
  void eachEndNoticesThatTheOtherIsDead() {
    server();
    End<ClientCall> stream = client().open().write("a", false);
    net.run(60 * S);

    net.partition();
    net.run(45 * S);

    assertThat(stream.call.failure().code()).isEqualTo(Failure.UNAVAILABLE);
    assertThat(started.get(0).call.failure().text()).contains("stopped hearing");
  }

  @ParameterizedTest
  @ValueSource(longs = {-3600, -5, 5, 3600})
  void skewBeyondEpsilonRaisesTheAlarmAndNewCallsGoInTheServersTime(long seconds) {
    server();
    Client client = client();
    client.skew = seconds * S;
    End<ClientCall> first = client.open(client.clock() + S, Readiness.ASSUME).write("first", true);

    assertThat(failureOf(first).text())
        .contains("Clock skew", Math.abs(seconds) * 1000 + ".0 ms", "epsilon is 100.0 ms");
    assertThat(client.remote.skew().isAlarm()).isTrue();
    assertThat(client.echo("second")).isEqualTo(2 * MS);
    assertThat(client.count(Counter.SKEW_ALARMS)).isEqualTo(1);
  }

  @Test
  void aServerCenturiesAheadIsNotFollowed() {
    new Server(ADDRESS, null, true, S * 86_400 * 365 * 150).ready();
    Client client = client();

    failureOf(client.send("x"));

    assertThat(client.remote.skew().isMeasured()).isFalse();
  }

  @Test
  void aCallFromSlightlyTooFarAheadWaitsForTheServersClock() {
    server();
    Client client = client();
    client.skew = 3 * EPSILON;

    assertThat(client.echo("early")).isBetween(2 * EPSILON, 2 * EPSILON + 5 * MS);
  }

  @Test
  void whenSoConfiguredSkewFailsCallsUnsentUntilItIsMended() {
    Server server = server();
    failsOnSkew = true;
    Client client = client();
    client.skew = 5 * S;
    failureOf(client.send("discovers"));

    End<ClientCall> unsent = client.send("unsent");
    assertThat(failureOf(unsent).text()).contains("Not sent", "Clock skew");
    assertThat(unsent.call.ending()).isEqualTo(Ending.NEVER_RAN);

    server.skew = 5 * S;
    client.echo("mended");
    assertThat(client.remote.skew().isAlarm()).isFalse();
    assertThat(requests()).doesNotContain("unsent");
  }
}
