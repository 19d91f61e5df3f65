package io.cmsc.udp;

import io.cmsc.wire.Envelope;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A driver's socket. It moves one datagram for each system call until it sees bulk traffic, and
 * from then on trains of them, if {@link Offload} is to be had.
 */
final class Port {
  /** {@code never} or {@code always}, in place of waiting for bulk traffic. */
  private static final String OFFLOAD_PROPERTY = "io.cmsc.offload";

  private static final Logger logger = Logger.getLogger(Port.class.getName());
  private static final SparingLog log = new SparingLog(Port.class);
  private static final ThreadLocal<ByteBuffer> receiveBuffers =
      ThreadLocal.withInitial(() -> ByteBuffer.allocate(Envelope.MAX_DATAGRAM_BYTES));

  /** Traffic is bulk once this many datagrams have gone in bursts of some size. */
  private static final int BULK_DATAGRAMS = 512;

  private static final int BURST_DATAGRAMS = 4;

  /** The kernel's limits on a train. */
  private static final int MAX_TRAIN_DATAGRAMS = 64;

  private static final int MAX_TRAIN_BYTES = 65_000;

  final DatagramChannel socket;
  private final int datagramBytes;
  private final AtomicInteger untilOffload = new AtomicInteger(BULK_DATAGRAMS);
  private volatile @Nullable Offload segmenting;
  private volatile boolean coalescing;

  // The sending thread's.
  private ByteBuffer train;
  private ByteBuffer[] slots;

  // The receiving thread's.
  private final @Nullable ByteBuffer buffer;
  private ByteBuffer received = ByteBuffer.allocate(0);
  private boolean fetched;
  private int receivedOffset;
  private int receivedEnd;
  private InetSocketAddress source = new InetSocketAddress(0);

  /**
   * With {@code ownBuffer} any thread may receive. Without, the ports of a loop share its buffer.
   */
  Port(DatagramChannel socket, int datagramBytes, boolean ownBuffer) {
    this.buffer = ownBuffer ? ByteBuffer.allocate(Envelope.MAX_DATAGRAM_BYTES) : null;
    this.socket = socket;
    this.datagramBytes = datagramBytes;
    this.train = ByteBuffer.allocate(datagramBytes);
    this.slots = new ByteBuffer[] {train};
    String choice = System.getProperty(OFFLOAD_PROPERTY, "");
    if (choice.equals("never") || choice.equals("always")) {
      untilOffload.set(0);
    }
    if (choice.equals("always")) {
      startOffload();
    }
  }

  /** Takes note of how many datagrams were sent or received in one go. */
  void onBurst(int datagrams) {
    if (datagrams >= BURST_DATAGRAMS && untilOffload.get() > 0) {
      int before = untilOffload.getAndAdd(-datagrams);
      if (before > 0 && before <= datagrams) {
        ForkJoinPool.commonPool().execute(this::startOffload);
      }
    }
  }

  /** Under the monitor, so that the descriptor is not closed, and perhaps reused, meanwhile. */
  private synchronized void startOffload() {
    try {
      Offload offload = socket.isOpen() ? Offload.find(socket) : null;
      if (offload != null) {
        coalescing = true;
        offload.coalesce();
        setSegmenting(offload, true);
      }
    } catch (IOException | RuntimeException | LinkageError e) {
      logger.log(Level.FINE, "No segmentation offload", e);
    }
  }

  /** Returns the next datagram, valid until the one after; or null. */
  @Nullable ByteBuffer receive() throws IOException {
    if (!fetch()) {
      return null;
    }
    fetched = false;
    int start = receivedOffset;
    receivedOffset = coalescing ? Envelope.endOf(received, start) : receivedEnd;
    return start == 0 && receivedOffset == receivedEnd
        ? received
        : received.slice(start, receivedOffset - start);
  }

  /** Returns whether there is a datagram, which must then be received before any other port's. */
  boolean fetch() throws IOException {
    if (!fetched && !isInTrain()) {
      received = buffer != null ? buffer : receiveBuffers.get();
      InetSocketAddress from = (InetSocketAddress) socket.receive(received.clear());
      if (from == null) {
        return false;
      }
      source = from;
      receivedOffset = 0;
      receivedEnd = received.flip().limit();
      fetched = true;
    }
    return true;
  }

  /** Whether what was last fetched ends in a datagram that is less than half full. */
  boolean endsShort() {
    int rest = receivedEnd % datagramBytes;
    return rest > 0 && rest < datagramBytes / 2;
  }

  /** Whether some of the last train is still to be {@linkplain #receive received}. */
  boolean isInTrain() {
    return receivedOffset < receivedEnd;
  }

  InetSocketAddress source() {
    return source;
  }

  /** How many datagrams may go in one {@link #send}. All but the last must be of full size. */
  int trainLength() {
    if (segmenting == null) {
      return 1;
    }
    if (slots.length == 1) {
      slots = new ByteBuffer[Math.min(MAX_TRAIN_DATAGRAMS, MAX_TRAIN_BYTES / datagramBytes)];
      train = ByteBuffer.allocate(slots.length * datagramBytes);
      for (int i = 0; i < slots.length; i++) {
        slots[i] = train.slice(i * datagramBytes, datagramBytes);
      }
    }
    return slots.length;
  }

  /** The buffer for a train's datagram. */
  ByteBuffer slot(int index) {
    return slots[index];
  }

  /**
   * Sends the datagrams in some slots, and returns whether that worked. Those that cannot be sent
   * are lost like any others, and disturb no other peer.
   */
  boolean send(int first, int count, InetSocketAddress to) {
    int last = first + count - 1;
    int end = last * datagramBytes + slots[last].limit();
    try {
      return socket.send(train.limit(end).position(first * datagramBytes), to) > 0;
    } catch (IOException | UnsupportedAddressTypeException e) {
      Offload offload = segmenting;
      if (offload != null && setSegmenting(offload, false)) {
        // If they go one by one, the device cannot do trains. If not, the peer is the trouble.
        boolean sent = true;
        for (int slot = first; slot <= last; slot++) {
          sent &= send(slot, 1, to);
        }
        if (!sent) {
          setSegmenting(offload, true);
        }
        return sent;
      }
      if (socket.isOpen()) {
        log.warn("Cannot send to " + to + ": " + e, null);
      }
      return false;
    }
  }

  private synchronized boolean setSegmenting(Offload offload, boolean on) {
    segmenting = null;
    try {
      if (socket.isOpen()) {
        offload.segment(on ? datagramBytes : 0);
        segmenting = on ? offload : null;
        return true;
      }
    } catch (IOException | RuntimeException e) {
      logger.log(Level.FINE, "Cannot change segmentation offload", e);
    }
    return false;
  }

  synchronized void close() throws IOException {
    socket.close();
  }
}
