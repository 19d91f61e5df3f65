package io.cmsc.udp;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.Settings;
import io.cmsc.protocol.Skew;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.KeyRing;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Measures a running server's clock with probes, which leave no state on the server. */
public final class Prober {
  private static final int SAMPLES = 5;
  private static final int RETRY_MILLIS = 200;

  /** The server's clock minus {@code clock}, which is right to within the uncertainty. */
  public record Measurement(Duration offset, Duration uncertainty) {}

  private Prober() {}

  /**
   * Returns the best of a few measurements. It blocks for at most {@code limit}.
   *
   * @throws IOException with the likely causes, if there is no answer
   */
  public static Measurement measure(
      InetSocketAddress server, @Nullable KeyRing keys, BoundedClock clock, Duration limit)
      throws IOException {
    SecureRandom random = new SecureRandom();
    Envelope envelope = Envelope.of(Envelope.Side.CLIENT, keys, random);
    ClientEndpoint endpoint =
        new ClientEndpoint(Settings.DEFAULT, envelope, random.nextLong(), 0, false);
    Remote remote = endpoint.openRemote(server);
    ByteBuffer buffer = ByteBuffer.allocate(Settings.DEFAULT.datagramBytes());
    long endNanos = System.nanoTime() + limit.toNanos();
    Measurement best = null;
    try (DatagramSocket socket = new DatagramSocket()) {
      for (int answers = 0; answers < SAMPLES; ) {
        long leftMillis = (endNanos - System.nanoTime()) / 1_000_000;
        if (leftMillis <= 0) {
          break;
        }
        endpoint.writeProbe(remote, buffer, clock.nowNanos());
        socket.send(new DatagramPacket(buffer.array(), buffer.limit(), server));
        DatagramPacket answer = new DatagramPacket(buffer.array(), buffer.capacity());
        socket.setSoTimeout((int) Math.min(leftMillis, RETRY_MILLIS));
        try {
          socket.receive(answer);
        } catch (SocketTimeoutException e) {
          continue;
        }
        endpoint.handleDatagram(buffer.clear().limit(answer.getLength()), server, clock.nowNanos());
        Skew skew = remote.skew();
        if (skew.isMeasured()) {
          answers++;
          if (best == null || skew.uncertaintyNanos() < best.uncertainty.toNanos()) {
            best =
                new Measurement(
                    Duration.ofNanos(skew.offsetNanos()),
                    Duration.ofNanos(skew.uncertaintyNanos()));
          }
        }
      }
    }
    if (best == null) {
      throw new IOException(remote.describeSilence());
    }
    return best;
  }
}
