package io.cmsc.testing;

import static io.cmsc.testing.Direction.TO_CLIENT;
import static io.cmsc.testing.Direction.TO_SERVER;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.IOException;
import java.math.BigInteger;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class FaultyLinkTest {
  private static final List<String> HUNDRED =
      IntStream.range(100, 200).mapToObj(Integer::toString).toList();

  private final List<AutoCloseable> open = new ArrayList<>();
  private DatagramSocket server;
  private DatagramSocket client;
  private FaultyLink link;

  private record Got(String text, SocketAddress from) {}

  @BeforeEach
  void setUp() throws IOException {
    server = socket();
    client = socket();
    relink(1);
  }

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
  }

  @Test
  void repliesReachTheirOwnClientEvenPastTheLimitOnClients() throws Exception {
    for (DatagramSocket each : List.of(client, socket(), socket(), client)) {
      send(each, "ping", link.address());
      send(server, "pong " + each.getLocalPort(), receive(server).from());
      assertThat(receive(each)).isEqualTo(new Got("pong " + each.getLocalPort(), link.address()));
    }
    assertThat(link.traffic(TO_SERVER)).isEqualTo(new Traffic(4, 16, 4, 0, 0, 0, 0, 0, 0));
    assertThat(link.traffic(TO_CLIENT).forwarded()).isEqualTo(4);
  }

  @Test
  void theSeedDecidesWhatIsLostAndRepeated() throws Exception {
    Faults faults = Faults.NONE.withLoss(0.3).withDuplication(0.2);
    List<String> first = sendHundred(faults);
    Traffic traffic = link.traffic(TO_SERVER);
    assertThat(traffic.lost()).isBetween(15L, 45L);
    assertThat(traffic.duplicated()).isBetween(5L, 25L);
    assertThat(first.stream().distinct().count()).isEqualTo(100 - traffic.lost());
    relink(1);
    assertThat(sendHundred(faults)).isEqualTo(first);
    relink(2);
    assertThat(sendHundred(faults)).isNotEqualTo(first);
  }

  @Test
  void reorderingLosesNothing() throws Exception {
    assertThat(sendHundred(Faults.NONE.withReordering(0.5, Duration.ofMillis(100))))
        .isNotEqualTo(HUNDRED)
        .containsExactlyInAnyOrderElementsOf(HUNDRED);
  }

  @Test
  void delayKeepsTheOrder() throws Exception {
    long start = System.nanoTime();
    assertThat(sendHundred(Faults.NONE.withDelay(Duration.ofMillis(200)))).isEqualTo(HUNDRED);
    assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(200_000_000);
  }

  @Test
  void corruptionFlipsOneBitAndSparesTheRecording() throws Exception {
    link.startRecording(1 << 20);
    List<String> got = sendHundred(Faults.NONE.withCorruption(1));
    for (int i = 0; i < 100; i++) {
      assertThat(bits(got.get(i)).xor(bits(HUNDRED.get(i))).bitCount()).isEqualTo(1);
    }
    assertThat(link.recorded(TO_SERVER).stream().map(bytes -> new String(bytes, ISO_8859_1)))
        .isEqualTo(HUNDRED);
  }

  @Test
  void aPartitionCutsOneWayAndAReplayReachesTheNewServer() throws Exception {
    link.startRecording(1 << 20);
    link.setFaults(TO_CLIENT, Faults.PARTITION);
    send(client, "request", link.address());
    SocketAddress back = receive(server).from();
    send(server, "lost", back);
    eventually(() -> link.traffic(TO_CLIENT).lost() == 1);
    link.setFaults(Faults.NONE);
    send(server, "healed", back);
    assertThat(receive(client).text()).isEqualTo("healed");

    DatagramSocket successor = socket();
    link.forwardTo(successor.getLocalPort());
    assertThat(link.replay()).isEqualTo(3);
    assertThat(receive(successor).text()).isEqualTo("request");
    assertThat(receive(client).text()).isEqualTo("lost");
    assertThat(receive(client).text()).isEqualTo("healed");
  }

  @Test
  void whatCannotBeRecordedOrDeliveredIsCounted() throws Exception {
    link.startRecording(10 * (3 + 128));
    link.forwardNowhere();
    assertThat(sendHundred(Faults.NONE)).isEmpty();
    assertThat(link.traffic(TO_SERVER)).isEqualTo(new Traffic(100, 300, 0, 0, 0, 0, 0, 100, 90));
    assertThat(link.recorded(TO_SERVER)).hasSize(10);
    assertThat(link.replay()).isZero();
  }

  @Test
  void mistakesAreNamed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Faults.NONE.withLoss(15))
        .withMessage("loss is a probability from 0 to 1, not 15.0");
    assertThatIllegalArgumentException().isThrownBy(() -> Faults.NONE.withCorruption(Double.NaN));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Faults.NONE.withDelay(Duration.ofMillis(-1)));
    assertThatIllegalArgumentException().isThrownBy(() -> link.forwardTo(link.address()));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> link.forwardTo(InetSocketAddress.createUnresolved("localhost", 1)));
    assertThatIllegalStateException()
        .isThrownBy(link::replay)
        .withMessageContaining("startRecording");
  }

  private void relink(long seed) throws IOException {
    link = FaultyLink.open(seed, 2);
    open.add(link);
    link.forwardTo(server.getLocalPort());
  }

  private DatagramSocket socket() throws IOException {
    DatagramSocket socket = new DatagramSocket(0, Ports.LOOPBACK);
    open.add(socket);
    socket.setSoTimeout(20_000);
    return socket;
  }

  private List<String> sendHundred(Faults faults) throws Exception {
    link.setFaults(faults);
    for (String text : HUNDRED) {
      send(client, text, link.address());
    }
    eventually(
        () -> {
          Traffic now = link.traffic(TO_SERVER);
          return now.forwarded() + now.lost() + now.undeliverable() == 100 + now.duplicated();
        });
    List<String> got = new ArrayList<>();
    while (got.size() < link.traffic(TO_SERVER).forwarded()) {
      got.add(receive(server).text());
    }
    return got;
  }

  private static BigInteger bits(String text) {
    return new BigInteger(1, text.getBytes(ISO_8859_1));
  }

  private static void send(DatagramSocket from, String text, SocketAddress to) throws IOException {
    from.send(new DatagramPacket(text.getBytes(ISO_8859_1), text.length(), to));
  }

  private static Got receive(DatagramSocket socket) throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[64], 64);
    socket.receive(packet);
    return new Got(
        new String(packet.getData(), 0, packet.getLength(), ISO_8859_1), packet.getSocketAddress());
  }

  private static void eventually(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      Thread.sleep(2);
    }
  }
}
