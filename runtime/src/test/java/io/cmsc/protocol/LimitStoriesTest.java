package io.cmsc.protocol;

import static io.cmsc.protocol.Network.LIFETIME;
import static io.cmsc.protocol.Network.MS;
import static io.cmsc.protocol.Network.S;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.Network.Packet;
import io.cmsc.wire.FrameType;
import io.cmsc.wire.KeyRing;
import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Overload, and senders that are not who or where they claim to be. */
class LimitStoriesTest extends Story {
  private static final InetSocketAddress ELSEWHERE = Network.address(66, 666);

  @Test
  void anOverloadRefusalStandsWhenThereIsRoomAgain() {
    limits = new Limits(1 << 20, 1, 1, LIFETIME);
    server().withoutReplies();
    Client client = client();
    End<ClientCall> first = client.send("first");
    net.run(MS);
    End<ClientCall> refused = client.send("refused");
    Packet request = net.sent.get(net.sent.size() - 1);
    finish(refused);
    started.get(0).write("", true);
    finish(first);

    for (int second = 0; second < 12; second++) {
      net.run(S * 6 / 7);
      net.deliver(request);
    }

    assertThat(refused.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(refused.call.failure())
        .isEqualTo(Failure.exhausted("The server is at its maxConcurrentCalls, 1"));
    assertThat(requests()).containsExactly("first");
  }

  @Test
  void aRefusalForWantOfASessionStandsOnceTheClientHasOne() {
    limits = Limits.ofMemory(Limits.MIN_MEMORY_BYTES);
    Server server = server();
    Client regular = client();
    regular.echo("a");
    regular.echo("b");
    Client late;
    End<ClientCall> refused;
    do {
      late = client();
      late.lifetime = 60 * S;
      net.drop = packet -> packet.has(FrameType.PROOF);
      refused = late.send("fills");
      finish(refused);
    } while (refused.call.ending() == Ending.ANSWERED);
    Packet request = net.sent.get(net.sent.size() - 2);
    int before = started.size();

    assertThat(refused.call.failure().text()).contains("maxMemory");
    regular.echo("the regular is still served");
    net.heal();
    net.run(10 * S);
    late.echo("now there is room");
    net.deliver(request);
    assertThat(started).hasSize(before + 2);
    assertThat(server.count(Counter.MEMORY_BYTES)).isLessThan(Limits.MIN_MEMORY_BYTES);
  }

  @Test
  void oneClientCannotTakeAllTheMemory() {
    limits = Limits.ofMemory(1 << 20);
    Server server = server();
    server.reading = false;
    Client greedy = client();
    for (int i = 0; i < 100; i++) {
      greedy.send(noise(30_000));
    }
    net.run(S);
    server.reading = true;

    assertThat(server.count(Counter.MEMORY_BYTES)).isBetween(400_000L, 512 * 1024L);
    client().echo(noise(50_000));
  }

  @Test
  void underPressureAReplysBodyGoesButItsRecordStays() {
    limits = Limits.ofMemory(1 << 20);
    Server server = server().withoutReplies();
    End<ClientCall> call = client().send("once");
    net.run(S);
    net.partition();
    started.get(0).write(noise(450_000), true);
    net.run(8 * S);
    assertThat(server.count(Counter.REPLIES_DROPPED)).isEqualTo(1);

    net.heal();
    net.deliver(net.sent.get(0));
    finish(call);

    assertThat(call.call.ending()).isEqualTo(Ending.STARTED);
    assertThat(requests()).containsExactly("once");
  }

  @Test
  void aLifetimeOverTheCapIsRefusedByName() {
    limits = new Limits(1 << 20, 10, 10, S);
    server();
    End<ClientCall> call = client().send("x");

    assertThat(failureOf(call).text()).contains("maxLifetime");
    assertThat(call.call.ending()).isEqualTo(Ending.NEVER_RAN);
  }

  @Test
  void anAddressThatHasProvedNothingGetsThreeTimesWhatItSent() {
    server().handler = end -> end.write(noise(100_000), true);
    net.partition();
    Client client = client();
    client.send("x");
    client.crash();
    Packet forged = net.sent.get(0).from(ELSEWHERE);

    for (int copies = 1; copies <= 3; copies++) {
      net.deliver(forged);
      net.run(20 * S);
      assertThat(bytesTo(ELSEWHERE)).isBetween(1, 3 * copies * forged.bytes.length);
    }
  }

  @Test
  void aLargeFirstReplyWaitsOneRoundTripForTheProof() {
    server().handler = end -> end.write(noise(5000), true);

    assertThat(finish(client().send("x"))).isEqualTo(4 * MS);
  }

  @Test
  void aReplayFromANewAddressDoesNotRedirectACall() {
    server().withoutReplies();
    End<ClientCall> call = client().send("x");
    net.run(S);
    List<Packet> captured = net.sent.stream().filter(packet -> !packet.toClient).toList();

    captured.forEach(packet -> net.deliver(packet.from(ELSEWHERE)));
    started.get(0).write("secret", true);

    assertThat(finish(call)).isEqualTo(MS);
    assertThat(bytesTo(ELSEWHERE)).isZero();
  }

  @Test
  void aNewerDatagramFromANewAddressDrawsOnlyAChallenge() {
    server().withoutReplies();
    End<ClientCall> call = client().send("x");
    net.run(S);
    net.dropOnce(packet -> packet.has(FrameType.INQUIRY));
    net.sent.clear();
    net.runUntil(() -> !net.sent.isEmpty(), LIFETIME);

    net.deliver(net.sent.get(0).from(ELSEWHERE));
    started.get(0).write("secret", true);

    assertThat(finish(call)).isEqualTo(MS);
    assertThat(net.sent.stream().filter(packet -> packet.to.equals(ELSEWHERE)))
        .hasSize(1)
        .allMatch(packet -> !packet.has(frame -> frame.type != FrameType.CHALLENGE));
  }

  @Test
  void oneKeysHolderCannotTouchAnothersCall() {
    SharedKey alice = SharedKey.of("alice", new byte[32]);
    SharedKey mallory = SharedKey.of("mallory", noise(32).getBytes(ISO_8859_1));
    keys = ring(alice, mallory);
    server().withoutReplies();
    keys = ring(alice);
    Client victim = new Client(7, 7);
    keys = ring(mallory);
    Client twin = new Client(7, 7);

    // The same CID and birth time, under the other key: cancelled, then acknowledged.
    End<ClientCall> real = victim.send("real");
    net.dropOnce(packet -> true);
    End<ClientCall> forged = twin.send("forged");
    assertThat(forged.call.bornNanos).isEqualTo(real.call.bornNanos);
    net.run(5 * MS);
    forged.call.cancel(false, twin.clock());
    net.run(S);
    started.get(0).write("reply", true);
    finish(real);

    assertThat(real.text()).isEqualTo("reply");
    assertThat(forged.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(started.get(0).call.session().key().name()).isEqualTo("alice");
  }

  @Test
  void oneKeyCannotTakeEveryCall() {
    limits = new Limits(1 << 30, 80, 10, LIFETIME);
    keys = ring(key(1), key(2));
    server();
    keys = ring(key(1));
    for (int i = 0; i < 10; i++) {
      Client greedy = client();
      for (int call = 0; call < 10; call++) {
        greedy.open().write("never finished", false);
      }
    }
    net.run(S);
    assertThat(started).hasSize(70);

    keys = ring(key(2));
    client().echo("the other key's");
  }

  @Test
  void aRevokedKeysCallsStopAtBothEnds() {
    List<List<SharedKey>> inForce = new ArrayList<>(List.of(List.of(key(1))));
    keys = () -> inForce.get(0);
    Server server = server().withoutReplies();
    Client client = client();
    End<ClientCall> running = client.send("running");
    net.run(S);
    server.autoStart = false;
    client.send("queued");
    net.run(S);
    End<ClientCall> unsent = client.open().write("unsent", true);

    inForce.set(0, List.of(key(2)));

    assertThat(server.start(server.queued.get(0))).isFalse();
    net.run(5 * S);
    assertThat(unsent.call.ending()).isEqualTo(Ending.NEVER_RAN);
    assertThat(running.call.failure().text()).contains("key file");
    assertThat(started.get(0).call.failure()).isEqualTo(ServerCall.REVOKED);
    assertThat(server.queued).hasSize(1);
  }

  @Test
  void aChangeOfKeyDoesNotCutShortTheWaitForASlowServer() {
    List<List<SharedKey>> inForce = new ArrayList<>(List.of(List.of(key(1), key(2))));
    keys = () -> inForce.get(0);
    server();
    Client client = client();
    net.delay = packet -> 900 * MS;
    client.echo("slow");
    net.run(10 * S);
    net.partition();
    client.send("lost");
    inForce.set(0, List.of(key(2), key(1)));
    net.sent.clear();
    long start = net.now;

    net.runUntil(() -> client.remote.state() == Remote.State.DOWN, 60 * S);

    // Probes are the only datagrams this small, with keys.
    assertThat(net.sent.stream().filter(packet -> packet.bytes.length == 95).count())
        .isGreaterThan(3);
    assertThat(net.now - start).isGreaterThan(5 * S);
  }

  private static SharedKey key(int number) {
    byte[] secret = new byte[SharedKey.SECRET_BYTES];
    secret[0] = (byte) number;
    return SharedKey.of("key" + number, secret);
  }

  private static KeyRing ring(SharedKey... keys) {
    List<SharedKey> list = List.of(keys);
    return () -> list;
  }

  private int bytesTo(InetSocketAddress address) {
    return net.sent.stream().filter(p -> p.to.equals(address)).mapToInt(p -> p.bytes.length).sum();
  }
}
