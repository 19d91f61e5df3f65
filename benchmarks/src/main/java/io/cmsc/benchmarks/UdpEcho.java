package io.cmsc.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.DatagramChannel;

/** The floor: a datagram each way and nothing else, with blocking or busy-polled sockets. */
final class UdpEcho implements AutoCloseable {
  private final DatagramChannel socket = DatagramChannel.open();
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(32);

  UdpEcho(boolean busyPoll) throws IOException {
    socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    socket.configureBlocking(!busyPoll);
  }

  /** Echoes on a thread of its own until closed, and returns its port. */
  int serve() throws IOException {
    Thread thread =
        new Thread(
            () -> {
              try {
                while (true) {
                  SocketAddress from = receive();
                  socket.send(buffer.flip(), from);
                }
              } catch (ClosedChannelException e) {
                // The measurement is over.
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
    thread.setDaemon(true);
    thread.start();
    return ((InetSocketAddress) socket.getLocalAddress()).getPort();
  }

  void call(InetSocketAddress server) {
    try {
      socket.send(buffer.clear(), server);
      receive();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private SocketAddress receive() throws IOException {
    SocketAddress from;
    while ((from = socket.receive(buffer.clear())) == null) {
      Thread.onSpinWait();
    }
    return from;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
