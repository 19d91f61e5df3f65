package io.cmsc.protocol;

import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.wire.Hint;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Balancers, translated addresses, and servers that come and go. */
class DeploymentStoriesTest extends Story {
  @Test
  void aTranslatedAddressCostsOneRoundTripOnce() {
    replica();
    Client client = client();

    assertThat(client.echo("first")).isEqualTo(4 * MS);
    assertThat(client.echo("second")).isEqualTo(2 * MS);
  }

  @Test
  void aBalancerThatLosesRepliesAndSwitchesCausesNoSecondExecution() {
    Server second = replica();
    Server first = replica();
    Client client = client();
    net.drop = packet -> packet.toClient && !started.isEmpty();
    End<ClientCall> call = client.send("once");
    net.run(S);

    first.crash();
    net.routes.put(ADDRESS, second);
    net.heal();

    assertThat(failureOf(call).text()).contains("not the one");
    assertThat(client.echo("next")).isEqualTo(2 * MS);
    finish(call);
    assertThat(call.call.ending()).isEqualTo(Ending.UNSETTLED);
    assertThat(requests()).containsExactly("once", "next");
  }

  @Test
  void aCallIsNotReaimedAtAnAddressThatLatelyHadAnOwner() {
    Server other = replica();
    server();
    Client client = client();
    client.echo("warm");
    net.drop = packet -> packet.toClient;
    End<ClientCall> call = client.send("once");
    net.run(MS);

    net.routes.put(ADDRESS, other);
    net.heal();

    failureOf(call);
    net.run(5 * S);
    client.echo("next");
    assertThat(requests()).containsExactly("warm", "once", "next");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void divertingACallFromItsOwnerRunsItTwiceUnlessReaimingIsForbidden(boolean forbidden) {
    Server other = replica();
    Server owner = server();
    Client client = client();
    if (forbidden) {
      client.endpoint.forbidReaiming();
    }
    net.drop = packet -> packet.toClient;
    client.send("pay");
    net.run(MS);
    owner.crash();

    net.routes.put(ADDRESS, other);
    net.heal();
    net.run(LIFETIME);

    // The default's stated limit: an address must reach one owner, or only non-owners.
    assertThat(started).hasSize(forbidden ? 1 : 2);
  }

  @Test
  void aServerDoesNotNameItselfToACallThatTheAddresssNextOwnerCouldRun() {
    replica();
    Client client = client();
    client.skew = 5 * S;
    client.send("early");
    net.run(2 * MS);

    assertThat(net.sent.get(1).has(frame -> frame.hint == Hint.CLOCK_AHEAD)).isTrue();
    assertThat(client.count(Counter.CALLS_REAIMED)).isZero();
  }

  @Test
  void aServerThatGivesUpItsAddressInARestartDoesNotRunACallAgain() {
    Server owner = server();
    net.drop = packet -> packet.toClient;
    End<ClientCall> call = client().send("once");
    net.run(MS);
    owner.crash();

    replica();
    net.heal();

    failureOf(call);
    assertThat(requests()).containsExactly("once");
  }

  @Test
  void aClientIdleForTenMinutesCallsAcrossADeployment() {
    Server old = server(new Disk());
    Client client = client();
    client.echo("before");
    net.run(300 * S);
    old.crash();
    server(new Disk());
    net.run(300 * S);
    net.sent.clear();

    assertThat(client.echo(noise(1000))).isEqualTo(2 * MS);
    assertThat(net.sent).hasSize(2);
  }

  @Test
  void aNatChangesTheClientsPortInMidCall() {
    Server server = server().withoutReplies();
    Client client = client();
    End<ClientCall> call = client.send("x");
    net.run(S);

    client.moveTo(Network.address(2, 55_555));
    String reply = noise(100_000);
    started.get(0).write(reply, true);

    assertThat(finish(call)).isLessThan(LIFETIME / 2);
    assertThat(call.text()).isEqualTo(reply);
    assertThat(server.count(Counter.ADDRESS_CHANGES)).isEqualTo(1);
  }

  @Test
  void aServerDownForAMinuteIsFoundWithinASecondOfItsReturn() {
    Server first = server();
    Client client = client();
    client.echo("before");
    first.crash();
    client.send("lost");
    net.run(60 * S);
    End<ClientCall> unsent = client.send("while down");
    assertThat(unsent.call.ending()).isEqualTo(Ending.NEVER_RAN);

    server();

    assertThat(net.runUntil(() -> client.remote.state() == Remote.State.UP, 9 * S))
        .isLessThan(S / 2);
    assertThat(client.echo("after")).isEqualTo(2 * MS);
  }

  @Test
  void aWaitForReadyCallMadeBeforeTheServerStartsRuns() {
    End<ClientCall> call = client().open(Settings.NEVER, Readiness.WAIT).write("early", true);
    net.run(60 * S);

    server();

    assertThat(finish(call)).isLessThan(S);
    assertThat(call.text()).isEqualTo("early");
  }

  @Test
  void portUnreachableIsNoVerdict() {
    Client client = client();
    End<ClientCall> call = client.send("x");

    client.remote.handlePortUnreachable(client.clock());

    assertThat(call.call.failure().text()).contains("port unreachable");
    finish(call);
    assertThat(call.call.ending()).isEqualTo(Ending.UNSETTLED);
  }

  @Test
  void aStoppingServerDrainsRefusesAndTellsItsClients() {
    Server server = server().withoutReplies();
    Client client = client();
    End<ClientCall> running = client.send("running");
    net.run(S);

    server.endpoint.stop();
    End<ClientCall> crossing = client.send("crossing");
    finish(crossing);

    assertThat(crossing.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(client.remote.state()).isEqualTo(Remote.State.DOWN);
    assertThat(server.endpoint.isDrained(server.clock())).isFalse();
    started.get(0).write("done", true);
    net.run(50 * MS);
    assertThat(running.text()).isEqualTo("done");
    assertThat(server.endpoint.isDrained(server.clock())).isTrue();
  }
}
