package io.cmsc.udp;

import com.google.common.collect.Iterables;
import io.netty.channel.ChannelException;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Linux's segmentation and receive offload on one of the JDK's sockets, with which one system call
 * moves a train of datagrams. The JDK has no option for either, so they are set through Netty's
 * native library, an optional dependency that is used for nothing else.
 */
final class Offload {
  /** A socket that is not among this many descriptors goes without. */
  private static final int MAX_DESCRIPTORS = 4096;

  private static final int SOL_SOCKET = 1;
  private static final int SO_PROTOCOL = 38;
  private static final int UDP = 17;
  private static final int UDP_SEGMENT = 103;
  private static final int UDP_GRO = 104;

  /** A view of the JDK's descriptor, which stays the JDK's to close. */
  private final Socket descriptor;

  private Offload(Socket descriptor) {
    this.descriptor = descriptor;
  }

  /**
   * Finds the descriptor of an open socket, or returns null. It loads the native library, which is
   * slow the first time, and throws a {@link LinkageError} without Netty.
   */
  static @Nullable Offload find(DatagramChannel socket) throws IOException {
    if (!Epoll.isAvailable()) {
      return null;
    }
    InetSocketAddress bound = (InetSocketAddress) socket.getLocalAddress();
    // The JDK does not tell, but no two UDP sockets can have the same address.
    try (DirectoryStream<Path> all = Files.newDirectoryStream(Path.of("/proc/self/fd"))) {
      for (Path each : Iterables.limit(all, MAX_DESCRIPTORS)) {
        Socket found = ifBoundTo(Integer.parseInt(each.getFileName().toString()), bound);
        if (found != null) {
          return new Offload(found);
        }
      }
    }
    return null;
  }

  private static @Nullable Socket ifBoundTo(int descriptor, InetSocketAddress address) {
    try {
      Socket candidate = new Socket(descriptor);
      return candidate.getIntOpt(SOL_SOCKET, SO_PROTOCOL) == UDP
              && address.equals(candidate.localAddress())
          ? candidate
          : null;
    } catch (IOException | ChannelException notASocket) {
      return null;
    }
  }

  /** Has the kernel hand over a peer's datagrams several at a time, end to end. */
  void coalesce() throws IOException {
    descriptor.setIntOpt(UDP, UDP_GRO, 1);
  }

  /** Has the kernel cut each send into datagrams of this size, or not at all if it is 0. */
  void segment(int datagramBytes) throws IOException {
    descriptor.setIntOpt(UDP, UDP_SEGMENT, datagramBytes);
  }
}
