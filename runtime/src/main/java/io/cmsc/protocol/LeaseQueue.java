package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.MILLI;
import static io.cmsc.protocol.Settings.NEVER;

import io.cmsc.wire.SharedKey;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/** Datagrams with calls born past the lease on disk, which wait there for it to be renewed. */
final class LeaseQueue extends Timed {
  /** More are dropped, and their clients send them again. */
  private static final int MAX_BYTES = 1 << 20;

  private static final int OVERHEAD_BYTES = 256;
  private static final long RETRY_NANOS = 2 * MILLI;

  private record Waiting(
      ByteBuffer body, SharedKey key, int allowanceBytes, InetSocketAddress from, long bornNanos) {}

  private final ServerEndpoint server;
  private final Admission admission;
  private final ArrayDeque<Waiting> queue = new ArrayDeque<>(0);
  private int bytes;
  private long retryNanos = NEVER;

  LeaseQueue(ServerEndpoint server, Admission admission) {
    this.server = server;
    this.admission = admission;
  }

  void add(
      ByteBuffer body,
      SharedKey key,
      int allowanceBytes,
      InetSocketAddress from,
      long bornNanos,
      long now) {
    server.counters.increment(Counter.LEASE_STALLS);
    if (bytes + body.remaining() + OVERHEAD_BYTES <= MAX_BYTES) {
      bytes += body.remaining() + OVERHEAD_BYTES;
      ByteBuffer copy = ByteBuffer.allocate(body.remaining()).put(body).flip();
      queue.add(new Waiting(copy, key, allowanceBytes, from, bornNanos));
      retryNanos = Math.min(retryNanos, now + RETRY_NANOS);
      server.timers.update(this);
    }
  }

  @Override
  long nextTimer() {
    return retryNanos;
  }

  @Override
  void onTimer(long now) {
    for (int left = queue.size();
        left > 0 && admission.raiseMark(queue.element().bornNanos);
        left--) {
      Waiting next = queue.remove();
      bytes -= next.body.capacity() + OVERHEAD_BYTES;
      if (server.envelope.holds(next.key)) {
        server.handleBody(next.body, next.key, next.allowanceBytes, next.from, now);
      }
    }
    retryNanos = queue.isEmpty() ? NEVER : now + RETRY_NANOS;
  }
}
