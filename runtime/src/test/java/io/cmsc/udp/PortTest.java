package io.cmsc.udp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cmsc.wire.Envelope;
import io.cmsc.wire.SharedKey;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(30)
class PortTest {
  private static final int FULL = 1200;
  private final List<Port> ports = new ArrayList<>();

  @AfterEach
  void close() throws IOException {
    System.clearProperty("io.cmsc.offload");
    for (Port port : ports) {
      port.close();
    }
  }

  private Port open(String offload) throws IOException {
    System.setProperty("io.cmsc.offload", offload);
    Port port =
        new Port(
            Sockets.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)), FULL, false);
    ports.add(port);
    return port;
  }

  @ParameterizedTest
  @ValueSource(strings = {"never", "always"})
  void aTrainArrivesAsItsDatagrams(String receiversOffload) throws Exception {
    assumeTrue(Epoll.isAvailable(), "offload needs Linux on x86-64");
    Port sender = open("always");
    Port receiver = open(receiversOffload);
    Envelope envelope = Envelope.of(Envelope.Side.CLIENT, null, new Random(1));
    List<Integer> sizes = List.of(FULL, FULL, FULL, 100);
    assertThat(sender.trainLength()).isEqualTo(54);
    for (int i = 0; i < sizes.size(); i++) {
      ByteBuffer slot = sender.slot(i).clear().put(10, (byte) i);
      envelope.close(slot.position(sizes.get(i) - envelope.trailerBytes()), SharedKey.PLAINTEXT);
    }

    assertThat(sender.send(0, 4, (InetSocketAddress) receiver.socket.getLocalAddress())).isTrue();

    for (int i = 0; i < sizes.size(); i++) {
      ByteBuffer datagram;
      while ((datagram = receiver.receive()) == null) {
        Thread.sleep(1);
      }
      assertThat(datagram).isEqualTo(sender.slot(i));
      assertThat(receiver.isInTrain()).isEqualTo(receiversOffload.equals("always") && i < 3);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void onePeersErrorsLeaveOffloadOnForOthers(int datagrams) throws Exception {
    assumeTrue(Epoll.isAvailable(), "offload needs Linux on x86-64");
    Port port = open("always");
    InetSocketAddress self = (InetSocketAddress) port.socket.getLocalAddress();
    assertThat(port.trainLength()).isGreaterThan(1);

    assertThat(port.send(0, datagrams, new InetSocketAddress(self.getAddress(), 0))).isFalse();

    assertThat(port.trainLength()).isGreaterThan(1);
    assertThat(port.send(0, datagrams, self)).isTrue();
  }
}
