package io.cmsc.clocksync;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.BindException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.net.UnknownHostException;

/**
 * A small NTP server, for a cluster that needs only to agree with itself.
 *
 * <p>It serves a {@link BoundedClock}, with the bound as its root dispersion. An unverified clock
 * is served as the truth, and an unsynchronized one with the leap alarm. It answers only client
 * requests, never with more bytes than it got, and keeps nothing about its clients.
 */
public final class NtpServer implements AutoCloseable {
  /** The stratum unless one is given: high, so that clients prefer a server with a real source. */
  public static final int DEFAULT_STRATUM = 10;

  private static final System.Logger LOG = System.getLogger(NtpServer.class.getName());

  private final DatagramSocket socket;
  private final InetSocketAddress address;
  private final BoundedClock clock;
  private final int stratum;

  private NtpServer(DatagramSocket socket, BoundedClock clock, int stratum) {
    this.socket = socket;
    this.clock = clock;
    this.stratum = stratum;
    address = (InetSocketAddress) socket.getLocalSocketAddress();
  }

  /** Starts a server at the default stratum. Port 0 takes any free port. */
  public static NtpServer start(InetSocketAddress address, BoundedClock clock) throws IOException {
    return start(address, clock, DEFAULT_STRATUM);
  }

  /** Starts a server, on one daemon thread, at a stratum from 1 to 15. */
  public static NtpServer start(InetSocketAddress address, BoundedClock clock, int stratum)
      throws IOException {
    if (stratum < 1 || stratum > 15) {
      throw new IllegalArgumentException("the stratum must be from 1 to 15, not " + stratum);
    }
    String failure = "cannot serve NTP on " + Link.nameOf(address) + ": ";
    InetSocketAddress resolved =
        address.isUnresolved()
            ? new InetSocketAddress(address.getHostString(), address.getPort())
            : address;
    if (resolved.isUnresolved()) {
      throw new UnknownHostException(failure + "the name does not resolve");
    }
    NtpServer server;
    try {
      server = new NtpServer(new DatagramSocket(resolved), clock, stratum);
    } catch (SocketException e) {
      throw (IOException) new BindException(failure + e.getMessage()).initCause(e);
    }
    Thread thread = new Thread(server::serve, "cmsc-ntp-server");
    thread.setDaemon(true);
    thread.start();
    return server;
  }

  /** Returns the address that the server is bound to. */
  public InetSocketAddress address() {
    return address;
  }

  @Override
  public void close() {
    socket.close();
  }

  private void serve() {
    DatagramPacket request = new DatagramPacket(new byte[NtpPackets.LENGTH], NtpPackets.LENGTH);
    while (!socket.isClosed()) {
      try {
        socket.receive(request);
        long received = clock.nowNanos();
        byte[] reply =
            NtpPackets.reply(request.getData(), request.getLength(), received, clock, stratum);
        if (reply != null) {
          socket.send(new DatagramPacket(reply, reply.length, request.getSocketAddress()));
        }
      } catch (IOException e) {
        // One client that cannot be reached is no reason to fail the rest.
        LOG.log(Level.DEBUG, "An NTP request went unanswered", e);
      }
    }
  }
}
