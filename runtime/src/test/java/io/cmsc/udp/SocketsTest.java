package io.cmsc.udp;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.channels.DatagramChannel;
import org.junit.jupiter.api.Test;

class SocketsTest {
  @Test
  void aSmallerBufferThanWasAskedForIsReportedWithTheRemedy() throws Exception {
    try (DatagramChannel socket = DatagramChannel.open()) {
      assertThat(Sockets.sizeBuffers(socket, 65_536)).isNull();
      assertThat(Sockets.sizeBuffers(socket, Integer.MAX_VALUE))
          .contains("of 2147483647 bytes", "was granted", "net.core.rmem_max");
    }
  }
}
