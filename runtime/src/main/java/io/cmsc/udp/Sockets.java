package io.cmsc.udp;

import io.cmsc.wire.Target;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Opens UDP sockets. They never block, so interrupting a thread that sends does not close them. */
public final class Sockets {
  /** Room for the datagrams that arrive during a pause for garbage collection. */
  static final int BUFFER_BYTES = 4 << 20;

  private static final Logger logger = Logger.getLogger(Sockets.class.getName());
  private static final AtomicBoolean toldOfSmallBuffer = new AtomicBoolean();

  private Sockets() {}

  /** Binds {@code address}, or any free port if it is null. IPv4 and IPv6 share the socket. */
  public static DatagramChannel bind(@Nullable InetSocketAddress address) throws IOException {
    if (address != null && address.isUnresolved()) {
      throw new BindException("Cannot listen on " + address + ": the host name is not known");
    }
    boolean onlyV4 =
        address != null
            && address.getAddress() instanceof Inet4Address
            && !address.getAddress().isAnyLocalAddress();
    DatagramChannel socket =
        onlyV4 ? DatagramChannel.open(StandardProtocolFamily.INET) : DatagramChannel.open();
    try {
      socket.configureBlocking(false);
      String shortfall = sizeBuffers(socket, BUFFER_BYTES);
      if (shortfall != null && !toldOfSmallBuffer.getAndSet(true)) {
        logger.info(shortfall);
      }
      return socket.bind(address);
    } catch (IOException | UnsupportedAddressTypeException e) {
      socket.close();
      BindException failure =
          new BindException(
              "Cannot listen on UDP "
                  + (address == null ? "at all" : Target.of(address))
                  + ": "
                  + e.getMessage()
                  + ". The port must be free, and the address one of this host's.");
      failure.initCause(e);
      throw failure;
    }
  }

  /** Asks for buffers of this size, and returns what to tell the user if they are smaller. */
  static @Nullable String sizeBuffers(DatagramChannel socket, int bytes) throws IOException {
    try {
      socket.setOption(StandardSocketOptions.SO_RCVBUF, bytes);
      socket.setOption(StandardSocketOptions.SO_SNDBUF, bytes);
    } catch (SocketException refused) {
      // Linux trims the request and others refuse it. Either way the size below tells.
    }
    int granted = socket.getOption(StandardSocketOptions.SO_RCVBUF);
    return granted >= bytes
        ? null
        : String.format(
            "Asked for a UDP receive buffer of %d bytes and was granted %d. Bursts may be dropped"
                + " and sent again. On Linux, raise net.core.rmem_max and net.core.wmem_max.",
            bytes, granted);
  }

  /** The addresses at which a socket bound to {@code bound} receives. */
  public static Set<Target> addressesOf(InetSocketAddress bound) throws SocketException {
    Set<Target> addresses = new HashSet<>();
    if (!bound.getAddress().isAnyLocalAddress()) {
      addresses.add(Target.of(bound));
      return addresses;
    }
    for (NetworkInterface each : Collections.list(NetworkInterface.getNetworkInterfaces())) {
      for (InetAddress address : Collections.list(each.getInetAddresses())) {
        addresses.add(Target.of(new InetSocketAddress(address, bound.getPort())));
      }
    }
    return addresses;
  }
}
