package io.cmsc.cli;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import java.net.InetSocketAddress;
import java.util.OptionalInt;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Addresses as people type them. Names stay unresolved, so that parsing never waits. */
final class Addresses {
  static final int NTP_PORT = 123;

  private Addresses() {}

  /** {@code HOST[:PORT]}, of an NTP server. */
  static final class Ntp implements ITypeConverter<InetSocketAddress> {
    @Override
    public InetSocketAddress convert(String text) {
      return remote(text, OptionalInt.of(NTP_PORT));
    }
  }

  /** {@code HOST:PORT}, of a CMSC server. */
  static final class Server implements ITypeConverter<InetSocketAddress> {
    @Override
    public InetSocketAddress convert(String text) {
      return remote(text, OptionalInt.empty());
    }
  }

  /** Reads an address to send to. Without a default, the port is required. */
  static InetSocketAddress remote(String text, OptionalInt defaultPort) {
    InetSocketAddress address = local(text, defaultPort);
    if (address.getPort() == 0) {
      throw refuse(text, "has port 0, on which nothing can listen");
    }
    return address;
  }

  /** Reads an address to listen on, where port 0 means any free port. */
  static InetSocketAddress local(String text, OptionalInt defaultPort) {
    String typed = text.strip();
    if (typed.matches(":?\\d+")) {
      throw refuse(
          text,
          "is only a number, and a host is needed too, as in 127.0.0.1:" + typed.replace(":", ""));
    }
    if (typed.contains("/")) {
      throw refuse(text, "is not an address: write HOST:PORT, with no scheme or path");
    }
    HostAndPort parsed;
    try {
      parsed = HostAndPort.fromString(typed);
    } catch (IllegalArgumentException e) {
      throw refuse(
          text, "is not an address: write HOST:PORT or [IPV6]:PORT, with a port up to 65535");
    }
    String host = parsed.getHost();
    if (host.contains(":") || host.matches("[\\d.]+")) {
      // Java would read 10.1 as 10.0.0.1, which is more likely a slip than a wish.
      if (!InetAddresses.isInetAddress(host.replaceFirst("%[\\w.-]+$", ""))) {
        throw refuse(text, "is not an IP address: write 192.0.2.1:123 or [2001:db8::1]:123");
      }
    } else if (!host.matches("[\\w.-]{1,253}")) {
      throw refuse(text, "does not start with a host name or an IP address");
    }
    if (!parsed.hasPort()
        && (defaultPort.isEmpty() || (typed.endsWith(":") && !typed.endsWith("::")))) {
      throw refuse(text, "has no port: write HOST:PORT or [IPV6]:PORT");
    }
    return InetSocketAddress.createUnresolved(
        host, parsed.hasPort() ? parsed.getPort() : defaultPort.getAsInt());
  }

  /** Writes a bound address in a form that {@link #remote} reads. */
  static String format(InetSocketAddress address) {
    return HostAndPort.fromParts(
            InetAddresses.toAddrString(address.getAddress()), address.getPort())
        .toString();
  }

  /** Writes an unresolved address with its host as it was typed. */
  static String name(InetSocketAddress address) {
    return HostAndPort.fromParts(address.getHostString(), address.getPort()).toString();
  }

  private static TypeConversionException refuse(String text, String why) {
    return new TypeConversionException("'" + text + "' " + why);
  }
}
