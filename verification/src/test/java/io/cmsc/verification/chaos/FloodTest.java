package io.cmsc.verification.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.store.KeyFile;
import io.cmsc.wire.KeyRing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A server with a 256 MB heap and its default limits is flooded past them, and goes on serving. */
class FloodTest {
  private static final int ROUNDS = 6;
  private static final int CLIENTS_PER_KIND_AND_ROUND = 90;

  /** The limit is a third of the heap, so the charges must be right to well within that factor. */
  private static final int MAX_HEAP_PER_BYTE_CHARGED = 2;

  /** What the heap may grow by for reasons of its own, such as classes being loaded. */
  private static final long HEAP_NOISE_BYTES = 2 << 20;

  @TempDir private Path directory;

  @Test
  void anotherKeysHolderCannotStopAKeyedClient() throws Exception {
    Path honest = directory.resolve("honest");
    Path hostile = directory.resolve("hostile");
    KeyFile.generate(honest, "honest");
    KeyFile.generate(hostile, "hostile");
    Path both =
        Files.writeString(
            directory.resolve("both"), Files.readString(honest) + Files.readString(hostile));

    flood(List.of("keys=" + both), List.of("keys=" + honest), KeyFile.load(hostile));
  }

  @Test
  void strangersCannotStopAnEstablishedPlaintextClient() throws Exception {
    flood(List.of(), List.of(), null);
  }

  /** In a mix, one kind of traffic that is charged too little could hide behind the others. */
  @Test
  void noKindOfTrafficHoldsMuchMoreHeapThanItIsCharged() throws Exception {
    try (Fleet fleet = new Fleet(directory)) {
      Child server = fleet.startServer(List.of("direct=true"), Map.of()).child();
      try (Flood flood = new Flood((int) server.hear("port"), null)) {
        for (Flood.Kind kind : Flood.Kind.values()) {
          flood.client(kind, true);
        }
        flood.awaitServer();
        Map<String, String> before = server.ask("heap");
        for (Flood.Kind kind : Flood.Kind.values()) {
          for (int i = 0; i < 150; i++) {
            flood.client(kind, true);
          }
          flood.awaitServer();
          Map<String, String> after = server.ask("heap");
          long charged = growth("memory_bytes", before, after);
          assertThat(growth("heap", before, after))
              .as("heap held by %s, which is charged %d", kind, charged)
              .isLessThan(MAX_HEAP_PER_BYTE_CHARGED * charged + HEAP_NOISE_BYTES);
          before = after;
        }
      }
    }
  }

  private static long growth(String field, Map<String, String> before, Map<String, String> after) {
    return Math.max(0, Long.parseLong(after.get(field)) - Long.parseLong(before.get(field)));
  }

  private void flood(List<String> serverKeys, List<String> clientKeys, KeyRing floodKeys)
      throws Exception {
    try (Fleet fleet = new Fleet(directory)) {
      Child server = fleet.startServer(serverKeys, Map.of()).child();
      int port = (int) server.hear("port");
      List<String> settings = new ArrayList<>(List.of("ports=" + port, "lanes=2", "rest=1"));
      settings.addAll(clientKeys);
      Child client = fleet.startClient(settings, Map.of());
      client.hear();
      awaitReplies(client, server);
      long idleHeap = server.ask("heap", "heap");

      try (Flood flood = new Flood(port, floodKeys)) {
        for (int round = 0; round < ROUNDS; round++) {
          for (int i = 0; i < CLIENTS_PER_KIND_AND_ROUND; i++) {
            for (Flood.Kind kind : Flood.Kind.values()) {
              flood.client(kind, i % 4 != 0);
            }
          }
          awaitReplies(client, server);
        }
        flood.awaitServer();
        assertThat(flood.proofs()).as("addresses proved").isGreaterThan(1000);
        awaitReplies(client, server);

        Map<String, String> after = server.ask("heap");
        long retained = Long.parseLong(after.get("heap")) - idleHeap;
        long charged = Long.parseLong(after.get("memory_bytes"));
        System.out.printf(
            "%s: %,d datagrams; %,d bytes retained, %,d charged, for %s clients and %s records%n",
            floodKeys == null ? "plaintext" : "keyed",
            flood.datagrams(),
            retained,
            charged,
            after.get("peers"),
            after.get("records_held"));
        assertThat(Long.parseLong(after.get("overloaded"))).as("calls over a limit").isPositive();
        assertThat(retained).isLessThan(MAX_HEAP_PER_BYTE_CHARGED * charged);
      } catch (IOException e) {
        throw server.failed("cannot be reached: " + e);
      }
      assertThat(client.ask("status", "over_limit")).as("honest calls turned away").isZero();
      assertThat(fleet.audit().faults()).isEmpty();
    }
  }

  private static void awaitReplies(Child client, Child server) throws InterruptedException {
    long enough = client.ask("status", "replies") + 20;
    if (!Waiting.until(Waiting.PATIENCE, () -> client.ask("status", "replies") >= enough)) {
      throw server.failed("no longer serves the honest client: " + server.ask("status"));
    }
  }
}
