package io.cmsc.clocksync;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * Asks one source for the time, over UDP. One thread asks; any may close. A name is looked up on
 * the asking thread, so a slow resolver holds up only its own source.
 */
final class Link implements AutoCloseable {
  static final int MAX_SERVERS = 16;

  private static final SecureRandom RANDOM = new SecureRandom();

  /** The protocol spoken over a link. */
  private interface Dialect {
    byte[] request(long nonce);

    Answer read(DatagramPacket reply, long nonce, long askedAt, long heardAt);
  }

  private final InetSocketAddress server;
  private final HostTime host;
  private final Dialect dialect;

  /** Who uses each address, so that a server under two names has one vote. */
  private final ConcurrentMap<InetSocketAddress, Link> claims;

  private @Nullable InetSocketAddress resolved;
  private int lookUps;
  private volatile @Nullable DatagramSocket current;
  private volatile boolean closed;

  private Link(
      InetSocketAddress server,
      HostTime host,
      Dialect dialect,
      ConcurrentMap<InetSocketAddress, Link> claims) {
    this.server = server;
    this.host = host;
    this.dialect = dialect;
    this.claims = claims;
  }

  static List<Link> toNtpServers(List<InetSocketAddress> servers, HostTime host) {
    List<InetSocketAddress> distinct = servers.stream().distinct().toList();
    if (distinct.isEmpty() || distinct.size() > MAX_SERVERS) {
      throw new IllegalArgumentException(
          "give 1 to " + MAX_SERVERS + " NTP servers, not " + distinct.size());
    }
    Dialect ntp =
        new Dialect() {
          @Override
          public byte[] request(long nonce) {
            return NtpPackets.request(nonce);
          }

          @Override
          public Answer read(DatagramPacket reply, long nonce, long askedAt, long heardAt) {
            return NtpPackets.readReply(
                reply.getData(), reply.getLength(), nonce, askedAt, heardAt, host.wallNanos());
          }
        };
    ConcurrentMap<InetSocketAddress, Link> claims = new ConcurrentHashMap<>();
    return distinct.stream().map(server -> new Link(server, host, ntp, claims)).toList();
  }

  static Link toChrony(InetSocketAddress daemon, HostTime host, double drift) {
    Dialect chrony =
        new Dialect() {
          @Override
          public byte[] request(long nonce) {
            return ChronyPackets.request(nonce);
          }

          @Override
          public Answer read(DatagramPacket reply, long nonce, long askedAt, long heardAt) {
            return ChronyPackets.readReply(
                reply.getData(), reply.getLength(), nonce, askedAt, host.wallOffsetNanos(), drift);
          }
        };
    return new Link(daemon, host, chrony, new ConcurrentHashMap<>());
  }

  static String nameOf(InetSocketAddress address) {
    String host = address.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }

  String name() {
    return nameOf(server);
  }

  /** Sends one request, and waits that long for its answer once the name is resolved. */
  Answer ask(long timeoutNanos) {
    Answer answer;
    try {
      InetSocketAddress address = resolve();
      Link owner = claims.putIfAbsent(address, this);
      if (owner != null && owner != this) {
        resolved = null;
        return new Failure(Kind.UNUSABLE, "is the same server as " + owner.name());
      }
      answer = exchange(address, timeoutNanos);
    } catch (UnknownHostException e) {
      answer = new Failure(Kind.SILENT, "has a name that does not resolve");
    } catch (PortUnreachableException e) {
      answer = new Failure(Kind.SILENT, "has nothing listening on that port");
    } catch (IOException e) {
      answer = new Failure(Kind.SILENT, "cannot be reached: " + e.getMessage());
    }
    if (answer instanceof Failure failure && failure.kind() == Kind.SILENT && resolved != null) {
      // The name may have another address, or a new one.
      claims.remove(resolved, this);
      resolved = null;
    }
    return answer;
  }

  private InetSocketAddress resolve() throws UnknownHostException {
    if (resolved == null && server.isUnresolved()) {
      InetAddress[] all = InetAddress.getAllByName(server.getHostString());
      resolved = new InetSocketAddress(all[Math.floorMod(lookUps++, all.length)], server.getPort());
    } else if (resolved == null) {
      resolved = server;
    }
    return resolved;
  }

  private Answer exchange(InetSocketAddress address, long timeoutNanos) throws IOException {
    // A new port for each request, connected, so that the kernel drops what others send.
    try (DatagramSocket socket = new DatagramSocket()) {
      current = socket;
      if (closed) {
        throw new IOException("the clock is closed");
      }
      socket.connect(address);
      long nonce = RANDOM.nextLong() | 1;
      byte[] bytes = dialect.request(nonce);
      DatagramPacket request = new DatagramPacket(bytes, bytes.length);
      DatagramPacket reply = new DatagramPacket(new byte[512], 512);
      String reason = "did not answer";
      long askedAt = host.monotonicNanos();
      socket.send(request);
      for (long left = timeoutNanos;
          left > 0;
          left = askedAt + timeoutNanos - host.monotonicNanos()) {
        socket.setSoTimeout((int) (left / 1_000_000 + 1));
        try {
          socket.receive(reply);
        } catch (SocketTimeoutException e) {
          break;
        }
        Answer answer = dialect.read(reply, nonce, askedAt, host.monotonicNanos());
        if (!(answer instanceof Failure failure) || failure.kind() != Kind.STRAY) {
          return answer;
        }
        reason = failure.reason();
      }
      return new Failure(Kind.SILENT, reason);
    }
  }

  @Override
  public void close() {
    closed = true;
    DatagramSocket socket = current;
    if (socket != null) {
      socket.close();
    }
  }
}
