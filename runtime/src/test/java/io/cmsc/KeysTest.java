package io.cmsc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cmsc.store.KeyFile;
import io.grpc.CallOptions;
import io.grpc.ChoiceChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Calls sealed with pre-shared keys, over real sockets. */
class KeysTest extends Fixture {
  @TempDir Path directory;

  private Path keyFile(String name) throws IOException {
    Path file = directory.resolve(name);
    KeyFile.generate(file, name);
    return file;
  }

  /** Puts the keys of some files into another, in one step. */
  private Path join(Path to, Path... files) throws IOException {
    StringBuilder text = new StringBuilder();
    for (Path file : files) {
      text.append(Files.readString(file));
    }
    Path draft = Files.writeString(directory.resolve("draft"), text);
    return Files.move(draft, to, StandardCopyOption.REPLACE_EXISTING);
  }

  private CmscServerBuilder keyedServer(Path keys, int port) throws IOException {
    return CmscServerBuilder.forAddress(
            new InetSocketAddress(LOOPBACK, port), CmscKeys.load(keys).serverCredentials())
        .epsilon(EPSILON)
        .addService(service(request -> request + " from " + CmscKeys.callerKeyName().orElse("?")));
  }

  private static CmscChannelBuilder keyedChannel(Path keys, int port) throws IOException {
    return CmscChannelBuilder.forAddress(
        "127.0.0.1", port, CmscKeys.load(keys).channelCredentials());
  }

  @Test
  void theFirstDatagramIsSealedAndRunsTheCall() throws Exception {
    Path keys = keyFile("alice");
    Relay relay = behindRelay(keyedServer(keys, 0));
    relay.dropRequests = true;
    Future<String> reply =
        callAsync(connect(keyedChannel(keys, relay.port())), "my secret", CallOptions.DEFAULT);
    eventually(() -> !relay.requests.isEmpty());

    relay.toServer(relay.requests.get(0));

    assertThat(reply.get()).isEqualTo("my secret from alice");
    for (byte[] datagram : List.of(relay.requests.get(0), relay.replies.get(0))) {
      assertThat(new String(datagram, ISO_8859_1))
          .doesNotContain("secret", "Echo", "alice", "gzip");
    }
  }

  @Test
  void aCaptureRunsNothingAgainAnywhereAndNoByteOfItCanChange() throws Exception {
    Path keys = keyFile("alice");
    Relay relay = closing(new Relay());
    Server server = start(keyedServer(keys, 0).advertisedAddress(relay.address()));
    int port = server.getPort();
    relay.forwardTo(port);
    ManagedChannel channel = connect(keyedChannel(keys, relay.port()));
    call(channel, "once");
    byte[] captured = relay.requests.get(0);

    relay.toServer(captured);
    eventually(() -> counter(server, "duplicates_suppressed") > 0);
    for (int i = 0; i < captured.length; i++) {
      byte[] changed = captured.clone();
      changed[i] ^= (byte) (1 << i % 8);
      relay.toServer(changed);
      int sent = i + 1;
      eventually(() -> rejected(server) == sent);
    }
    assertThat(server.shutdown().awaitTermination(20, SECONDS)).isTrue();
    Server restarted = start(keyedServer(keys, port).advertisedAddress(relay.address()));
    relay.toServer(captured);
    eventually(() -> counter(restarted, "fenced") == 1);

    assertThat(ran).containsExactly("once");
  }

  private static long rejected(Server server) {
    return counter(server, "datagrams_unauthentic")
        + counter(server, "datagrams_malformed")
        + counter(server, "datagrams_wrong_version");
  }

  @Test
  void aCaptureRunsNothingAtAnotherReplicaWithTheSameKey() throws Exception {
    Path keys = keyFile("alice");
    Server replica = start(keyedServer(keys, 0));
    Relay relay = behindRelay(keyedServer(keys, 0));
    call(connect(keyedChannel(keys, relay.port())), "once");

    relay.forwardTo(replica.getPort());
    relay.toServer(relay.requests.get(0));

    eventually(() -> counter(replica, "wrong_server") == 1);
    assertThat(ran).containsExactly("once");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStrangerGetsNoAnswerLeavesNoStateAndIsToldToCheckItsKey(boolean plaintext)
      throws Exception {
    Server server = start(keyedServer(keyFile("alice"), 0));
    CmscChannelBuilder builder =
        plaintext ? channelTo(server.getPort()) : keyedChannel(keyFile("eve"), server.getPort());
    ManagedChannel channel = connect(builder.lifetime(Duration.ofMillis(200)));

    assertThat(failure(() -> call(channel, "x"))).hasMessageContaining("key mismatch");

    eventually(() -> counter(server, "datagrams_unauthentic") > 0);
    assertThat(CmscStats.of(server).counters())
        .containsEntry("datagrams_sent", 0L)
        .containsEntry("memory_bytes", 0L);
    assertThat(ran).isEmpty();
  }

  @Test
  void keysRotateAndAreRevokedWithNoFailedCall() throws Exception {
    Path old = keyFile("old");
    Path fresh = keyFile("new");
    Path serverKeys = join(directory.resolve("server"), old, fresh);
    Path clientKeys = join(directory.resolve("client"), old);
    Server server = start(keyedServer(serverKeys, 0));
    ManagedChannel rotating = connect(keyedChannel(clientKeys, server.getPort()));
    ManagedChannel leftBehind = connect(keyedChannel(old, server.getPort()));
    assertThat(call(rotating, "x")).isEqualTo("x from old");

    join(clientKeys, fresh, old);
    eventually(() -> call(rotating, "x").equals("x from new"));
    join(serverKeys, fresh);

    eventually(
        () -> {
          assertThat(call(rotating, "x")).isEqualTo("x from new");
          Future<String> unused = callAsync(leftBehind, "x", within(100));
          return counter(server, "datagrams_unauthentic") > 0;
        });
    failure(() -> call(leftBehind, "revoked", within(100)));
    assertThat(ran).doesNotContain("revoked");
  }

  @Test
  void tlsIsRefusedAndNeverDowngraded() {
    var tls = TlsChannelCredentials.create();
    var tlsOrNothing = ChoiceChannelCredentials.create(tls, InsecureChannelCredentials.create());

    assertThatThrownBy(() -> CmscChannelBuilder.forAddress("localhost", 1, tls))
        .hasMessageContaining("cannot honour TlsChannelCredentials");
    assertThatThrownBy(() -> CmscChannelBuilder.forAddress("localhost", 1, tlsOrNothing))
        .hasMessageContaining("will not fall back");
    assertThatThrownBy(() -> channelTo(1).useTransportSecurity()).hasMessageContaining("CmscKeys");
  }
}
