package io.cmsc.udp;

import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Remote;
import java.io.IOException;
import java.net.PortUnreachableException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Finds out whether a silent server's port is closed. Java reports ICMP errors only to a connected
 * socket, and a client's own cannot be one, since a server may answer from any of its addresses. So
 * one probe goes out from a short-lived socket of its own.
 */
public final class PortCheck implements Runnable {
  private static final long LIFE_MILLIS = 700;

  private final Driver<ClientEndpoint> driver;
  private final Remote remote;
  private final DatagramChannel socket;
  private final ByteBuffer buffer = ByteBuffer.allocate(512);

  private PortCheck(Driver<ClientEndpoint> driver, Remote remote, DatagramChannel socket) {
    this.driver = driver;
    this.remote = remote;
    this.socket = socket;
  }

  /** Starts a check. On the loop's thread, without the lock. */
  public static void start(Driver<ClientEndpoint> driver, Remote remote) {
    try {
      PortCheck check = new PortCheck(driver, remote, DatagramChannel.open());
      CompletableFuture.delayedExecutor(LIFE_MILLIS, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(check::close);
      check.send();
    } catch (IOException | UnsupportedAddressTypeException e) {
      // The check only saves time: silence will tell the same.
    }
  }

  private void send() throws IOException {
    boolean written;
    long now = driver.enter();
    try {
      written = driver.endpoint().writeProbe(remote, buffer, now);
    } finally {
      driver.leave();
    }
    if (written) {
      socket.configureBlocking(false);
      socket.connect(remote.address()).write(buffer);
      socket.register(driver.loop().selector(), SelectionKey.OP_READ, this);
    }
  }

  /** The socket has an answer, which the client's own probes will get too, or an error. */
  @Override
  public void run() {
    try {
      socket.read(buffer.clear());
    } catch (PortUnreachableException e) {
      long now = driver.enter();
      try {
        remote.handlePortUnreachable(now);
      } finally {
        driver.leave();
      }
    } catch (IOException e) {
      // Any other error says nothing of the port.
    }
    close();
  }

  private void close() {
    try {
      socket.close();
    } catch (IOException e) {
      // Nothing more can be done with it.
    }
  }
}
