package io.cmsc;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A loopback relay for one client, which records every datagram and can be told to drop them. */
final class Relay implements AutoCloseable {
  final List<byte[]> requests = new CopyOnWriteArrayList<>();
  final List<byte[]> replies = new CopyOnWriteArrayList<>();
  volatile boolean dropRequests;
  volatile boolean dropReplies;

  private final DatagramSocket front = new DatagramSocket(0, Fixture.LOOPBACK);
  private final DatagramSocket back = new DatagramSocket(0, Fixture.LOOPBACK);
  private volatile SocketAddress client;
  private volatile SocketAddress server;

  Relay() throws IOException {
    pump(true);
    pump(false);
  }

  InetSocketAddress address() {
    return (InetSocketAddress) front.getLocalSocketAddress();
  }

  int port() {
    return front.getLocalPort();
  }

  void forwardTo(int port) {
    server = new InetSocketAddress(Fixture.LOOPBACK, port);
  }

  void toServer(byte[] datagram) throws IOException {
    back.send(new DatagramPacket(datagram, datagram.length, server));
  }

  private void pump(boolean inward) {
    Thread thread =
        new Thread(
            () -> {
              byte[] buffer = new byte[65_535];
              try {
                while (true) {
                  DatagramPacket packet = new DatagramPacket(buffer, buffer.length);
                  (inward ? front : back).receive(packet);
                  byte[] datagram = Arrays.copyOf(buffer, packet.getLength());
                  boolean drop = inward ? dropRequests || server == null : dropReplies;
                  if (inward) {
                    client = packet.getSocketAddress();
                  }
                  (inward ? requests : replies).add(datagram);
                  if (inward && !drop) {
                    toServer(datagram);
                  } else if (!drop && client != null) {
                    front.send(new DatagramPacket(datagram, datagram.length, client));
                  }
                }
              } catch (IOException closed) {
                // The test is over.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() {
    front.close();
    back.close();
  }
}
