package io.cmsc.testing;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A UDP relay on 127.0.0.1 that loses, repeats, reorders, corrupts and delays datagrams on demand.
 * Clients dial {@link #address()}; give the server that address as its {@code advertisedAddress},
 * or each client's first call spends a round trip to learn the server's id.
 *
 * <p>Any thread may call any method while traffic flows. The seed fixes what happens to the n-th
 * datagram each way, but not which datagram that is, since timing decides it.
 *
 * <p>The server sees each client at a port of its own. Beyond 1,024 clients the idlest loses its
 * port, and gets a new one when it next sends, as behind a NAT. At most 64 MiB of datagrams are
 * held back at once, and more are dropped.
 */
public final class FaultyLink implements AutoCloseable {
  private static final int MAX_CLIENTS = 1024;
  private static final long MAX_HELD_BYTES = 64 << 20;

  /** Charged for each datagram kept, so that empty ones are bounded too. */
  private static final long OVERHEAD_BYTES = 128;

  /** How many datagrams one socket may pass before the others, and the timers, get a turn. */
  private static final int BATCH = 64;

  /** What a replay sends in a millisecond: little enough for a default socket buffer. */
  private static final int REPLAY_BYTES_PER_MILLI = 16 << 10;

  /** About the least of a socket buffer that a datagram takes, however small it is. */
  private static final int KERNEL_MIN_BYTES = 512;

  private record Kept(Direction direction, SocketAddress client, ByteBuffer bytes) {
    long cost() {
      return bytes.capacity() + OVERHEAD_BYTES;
    }
  }

  private record Held(long dueNanos, long order, Kept datagram) {}

  private final Object lock = new Object();
  private final Ports ports;
  private final InetSocketAddress address;
  private final Thread thread = new Thread(this::run, "cmsc-faulty-link");
  private final long originNanos = System.nanoTime();
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(65_536);
  private final Lane toServer;
  private final Lane toClient;
  private final PriorityQueue<Held> held =
      new PriorityQueue<>(Comparator.comparingLong(Held::dueNanos).thenComparingLong(Held::order));
  private final List<Kept> recording = new ArrayList<>();
  private @Nullable InetSocketAddress server;
  private @Nullable IOException failure;
  private long heldBytes;
  private long holds;
  private boolean recordingOn;
  private long recordingRoom;
  private boolean closed;

  private FaultyLink(long seed, int maxClients) throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    toServer = new Lane(random.split());
    toClient = new Lane(random.split());
    ports = new Ports(maxClients);
    address = (InetSocketAddress) ports.front.getLocalAddress();
  }

  /** Opens a link on a free port, with no faults and no server yet. */
  public static FaultyLink open(long seed) throws IOException {
    return open(seed, MAX_CLIENTS);
  }

  static FaultyLink open(long seed, int maxClients) throws IOException {
    FaultyLink link = new FaultyLink(seed, maxClients);
    link.thread.setDaemon(true);
    link.thread.start();
    return link;
  }

  /** The address for clients to dial. */
  public InetSocketAddress address() {
    return address;
  }

  /** The same address, as a gRPC target. */
  public String target() {
    return "127.0.0.1:" + address.getPort();
  }

  /** Sends clients' datagrams, held ones included, to this port of 127.0.0.1 from now on. */
  public void forwardTo(int port) {
    forwardTo(new InetSocketAddress(Ports.LOOPBACK, port));
  }

  /** Sends clients' datagrams, held ones included, to this IPv4 loopback address from now on. */
  public void forwardTo(InetSocketAddress server) {
    InetAddress host = server.getAddress();
    checkArgument(
        host instanceof Inet4Address && host.isLoopbackAddress() && server.getPort() != 0,
        "A link forwards only to a port of an IPv4 loopback address, not to %s",
        server);
    checkArgument(!server.equals(address), "A link cannot forward to itself, at %s", server);
    synchronized (lock) {
      this.server = server;
    }
  }

  /** Drops clients' datagrams until the next {@code forwardTo}: for when the server is gone. */
  public void forwardNowhere() {
    synchronized (lock) {
      server = null;
    }
  }

  /** Sets the faults of both directions. Datagrams already held back keep their times. */
  public void setFaults(Faults faults) {
    requireNonNull(faults, "faults");
    synchronized (lock) {
      toServer.faults = faults;
      toClient.faults = faults;
    }
  }

  /** Sets the faults of one direction. {@link Faults#PARTITION} makes a one-way partition. */
  public void setFaults(Direction direction, Faults faults) {
    requireNonNull(faults, "faults");
    synchronized (lock) {
      lane(direction).faults = faults;
    }
  }

  /** The faults of one direction. */
  public Faults faults(Direction direction) {
    synchronized (lock) {
      return lane(direction).faults;
    }
  }

  /** What has gone one way since the link opened. */
  public Traffic traffic(Direction direction) {
    synchronized (lock) {
      return lane(direction).traffic();
    }
  }

  /**
   * Forgets any recording, and records each datagram from now on as it arrives, before any fault.
   *
   * @param maxBytes the memory to use, at 128 bytes more than its size for each datagram; those
   *     that do not fit are counted in {@link Traffic#unrecorded()}
   */
  public void startRecording(long maxBytes) {
    checkArgument(maxBytes > 0, "A recording needs a positive size, not %s", maxBytes);
    synchronized (lock) {
      recording.clear();
      recordingOn = true;
      recordingRoom = maxBytes;
    }
  }

  /** Copies of the datagrams recorded one way, oldest first. */
  public List<byte[]> recorded(Direction direction) {
    synchronized (lock) {
      return recording.stream()
          .filter(kept -> kept.direction() == direction)
          .map(kept -> kept.bytes().array().clone())
          .toList();
    }
  }

  /**
   * Sends every datagram recorded so far again, in order and with no faults: clients' to the
   * present server, and servers' to their clients. It paces them, so as not to overflow a socket,
   * and returns once the last has left.
   *
   * @return how many were sent
   * @throws IllegalStateException if recording was never started, or the link is closed
   */
  public long replay() throws InterruptedException {
    List<Kept> all;
    synchronized (lock) {
      checkState(recordingOn, "There is nothing to replay: call startRecording first");
      all = List.copyOf(recording);
    }
    long sent = 0;
    int from = 0;
    long bytes = 0;
    for (int to = 1; to <= all.size(); to++) {
      bytes += Math.max(all.get(to - 1).cost(), KERNEL_MIN_BYTES);
      if (bytes >= REPLAY_BYTES_PER_MILLI || to == all.size()) {
        sent += replay(all.subList(from, to));
        from = to;
        bytes = 0;
        Thread.sleep(1);
      }
    }
    return sent;
  }

  private long replay(List<Kept> datagrams) {
    long sent = 0;
    synchronized (lock) {
      checkState(!closed, "The link is closed");
      for (Kept kept : datagrams) {
        sent += send(kept.direction(), kept.client(), kept.bytes().duplicate()) ? 1 : 0;
      }
    }
    return sent;
  }

  /**
   * Closes the sockets, and drops what is held back. The counts and the recording can still be
   * read.
   *
   * @throws UncheckedIOException if the link had stopped early, because a socket failed
   */
  @Override
  public void close() {
    synchronized (lock) {
      closed = true;
      ports.selector.wakeup();
    }
    Uninterruptibles.joinUninterruptibly(thread);
    if (failure != null) {
      throw new UncheckedIOException("The link at " + address + " failed", failure);
    }
  }

  private Lane lane(Direction direction) {
    return switch (direction) {
      case TO_SERVER -> toServer;
      case TO_CLIENT -> toClient;
    };
  }

  private long nowNanos() {
    return System.nanoTime() - originNanos;
  }

  private void run() {
    try {
      try {
        relay();
      } finally {
        synchronized (lock) {
          closed = true;
          held.clear();
          ports.close();
        }
      }
    } catch (IOException e) {
      failure = e;
    }
  }

  private void relay() throws IOException {
    Set<SelectionKey> ready = ports.selector.selectedKeys();
    while (true) {
      long waitMillis;
      synchronized (lock) {
        if (closed) {
          return;
        }
        for (SelectionKey key : ready) {
          drain(key);
        }
        ready.clear();
        waitMillis = release();
      }
      ports.selector.select(waitMillis);
    }
  }

  private void drain(SelectionKey key) throws IOException {
    DatagramChannel socket = (DatagramChannel) key.channel();
    SocketAddress client = (SocketAddress) key.attachment();
    for (int i = 0; i < BATCH && key.isValid(); i++) {
      SocketAddress source = socket.receive(buffer.clear());
      if (source == null) {
        return;
      }
      buffer.flip();
      if (client == null) {
        arrive(Direction.TO_SERVER, source);
      } else {
        arrive(Direction.TO_CLIENT, client);
      }
    }
  }

  /** Sends what is due, and returns the milliseconds until more is, or 0 if nothing is held. */
  private long release() {
    for (Held next; (next = held.peek()) != null; held.remove()) {
      long earlyNanos = next.dueNanos() - nowNanos();
      if (earlyNanos > 0) {
        return (earlyNanos + 999_999) / 1_000_000;
      }
      Kept kept = next.datagram();
      heldBytes -= kept.cost();
      forward(kept.direction(), kept.client(), kept.bytes());
    }
    return 0;
  }

  private void arrive(Direction direction, SocketAddress client) {
    Lane lane = lane(direction);
    lane.received++;
    lane.bytes += buffer.limit();
    if (recordingOn) {
      long cost = buffer.limit() + OVERHEAD_BYTES;
      if (cost <= recordingRoom) {
        recordingRoom -= cost;
        recording.add(new Kept(direction, client, copyOfBuffer()));
      } else {
        lane.unrecorded++;
      }
    }
    if (lane.chance(lane.faults.loss)) {
      lane.lost++;
      return;
    }
    pass(direction, client);
    if (lane.chance(lane.faults.duplication)) {
      lane.duplicated++;
      pass(direction, client);
    }
  }

  /** Sends one copy of the buffer on its way. */
  private void pass(Direction direction, SocketAddress client) {
    Lane lane = lane(direction);
    long delayNanos = lane.faults.delayNanos;
    if (lane.chance(lane.faults.reordering)) {
      lane.reordered++;
      delayNanos += (long) (lane.random.nextDouble() * lane.faults.holdNanos);
    }
    boolean corrupt = lane.chance(lane.faults.corruption) && buffer.limit() > 0;
    ByteBuffer bytes = corrupt || delayNanos > 0 ? copyOfBuffer() : buffer.rewind();
    if (corrupt) {
      lane.corrupted++;
      int bit = (int) (lane.random.nextDouble() * bytes.limit() * 8);
      bytes.put(bit / 8, (byte) (bytes.get(bit / 8) ^ (1 << (bit % 8))));
    }
    if (delayNanos == 0) {
      forward(direction, client, bytes);
      return;
    }
    Kept kept = new Kept(direction, client, bytes);
    if (heldBytes + kept.cost() > MAX_HELD_BYTES) {
      lane.undeliverable++;
      return;
    }
    heldBytes += kept.cost();
    held.add(new Held(nowNanos() + delayNanos, holds++, kept));
  }

  private ByteBuffer copyOfBuffer() {
    return ByteBuffer.allocate(buffer.limit()).put(buffer.rewind()).flip();
  }

  private void forward(Direction direction, SocketAddress client, ByteBuffer bytes) {
    if (send(direction, client, bytes)) {
      lane(direction).forwarded++;
    } else {
      lane(direction).undeliverable++;
    }
  }

  private boolean send(Direction direction, SocketAddress client, ByteBuffer bytes) {
    try {
      if (direction == Direction.TO_CLIENT) {
        ports.front.send(bytes, client);
      } else if (server != null) {
        ports.backFor(client).send(bytes, server);
      } else {
        return false;
      }
      return !bytes.hasRemaining();
    } catch (IOException e) {
      // Out of sockets or buffers. The caller counts it, as a network would just drop it.
      return false;
    }
  }
}
