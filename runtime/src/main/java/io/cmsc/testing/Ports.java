package io.cmsc.testing;

import com.google.common.net.InetAddresses;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A link's sockets: one that faces the clients, and, as in a NAT, one for each client that faces
 * the server. The key of such a socket has its client's address attached.
 */
final class Ports implements Closeable {
  static final InetAddress LOOPBACK = InetAddresses.forString("127.0.0.1");
  private static final int BUFFER_BYTES = 8 << 20;

  final Selector selector;
  final DatagramChannel front;
  private final int maxClients;
  private final Map<SocketAddress, DatagramChannel> backs = new LinkedHashMap<>(16, 0.75f, true);

  Ports(int maxClients) throws IOException {
    this.maxClients = maxClients;
    selector = Selector.open();
    try {
      front = open(selector, null);
    } catch (IOException e) {
      selector.close();
      throw e;
    }
  }

  DatagramChannel backFor(SocketAddress client) throws IOException {
    DatagramChannel back = backs.get(client);
    if (back == null) {
      if (backs.size() == maxClients) {
        Iterator<DatagramChannel> idlest = backs.values().iterator();
        idlest.next().close();
        idlest.remove();
      }
      back = open(selector, client);
      backs.put(client, back);
      selector.wakeup();
    }
    return back;
  }

  private static DatagramChannel open(Selector selector, @Nullable SocketAddress client)
      throws IOException {
    DatagramChannel socket = DatagramChannel.open(StandardProtocolFamily.INET);
    try {
      socket.setOption(StandardSocketOptions.SO_RCVBUF, BUFFER_BYTES);
      socket.setOption(StandardSocketOptions.SO_SNDBUF, BUFFER_BYTES);
      socket.bind(new InetSocketAddress(LOOPBACK, 0)).configureBlocking(false);
      socket.register(selector, SelectionKey.OP_READ, client);
      return socket;
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    selector.close();
    front.close();
    for (DatagramChannel back : backs.values()) {
      back.close();
    }
    backs.clear();
  }
}
