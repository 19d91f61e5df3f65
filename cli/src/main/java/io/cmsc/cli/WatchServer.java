package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.hash.Hashing;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Base64;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;

/** Serves a watch's page and metrics. Requests wait in the socket's queue for the first round. */
final class WatchServer implements AutoCloseable {
  static final int DEFAULT_PORT = 9123;

  private static final int THREADS = 8;
  private static final int QUEUE = 64;
  private static final String PLAIN = "text/plain; charset=utf-8";

  private final HttpServer server;
  private final ExecutorService threads =
      new ThreadPoolExecutor(THREADS, THREADS, 0, SECONDS, new ArrayBlockingQueue<>(QUEUE));
  private final WatchPage page = new WatchPage();
  private final String policy;
  private volatile History history = History.EMPTY;

  WatchServer(InetSocketAddress typed) throws IOException {
    // In seconds. Without these, a few stalled clients would hold every thread for ever.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "10");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "30");
    policy =
        "default-src 'none'; connect-src 'self'; style-src %s; script-src %s"
            .formatted(hash(page.inline("style")), hash(page.inline("script")));
    try {
      server = HttpServer.create(new InetSocketAddress(typed.getHostString(), typed.getPort()), 0);
    } catch (IOException e) {
      throw new IOException(
          "cannot serve HTTP on %s: %s. Give --http a free port on one of this host's addresses."
              .formatted(Addresses.name(typed), e.getMessage()),
          e);
    }
    server.setExecutor(threads);
    server.createContext("/", this::answer);
  }

  String url() {
    return "http://" + Addresses.format(server.getAddress()) + "/";
  }

  void show(History latest) {
    boolean first = history.rounds().isEmpty();
    history = latest;
    if (first) {
      server.start();
    }
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String method = exchange.getRequestMethod();
      String path = exchange.getRequestURI().getPath();
      if (!method.equals("GET") && !method.equals("HEAD")) {
        exchange.getResponseHeaders().set("Allow", "GET, HEAD");
        send(exchange, 405, PLAIN, "Only GET and HEAD are allowed.\n");
      } else if (path.equals("/")) {
        send(exchange, 200, "text/html; charset=utf-8", page.of(history));
      } else if (path.equals("/metrics")) {
        String type = "text/plain; version=0.0.4; charset=utf-8";
        send(exchange, 200, type, WatchMetrics.of(history.latest()));
      } else {
        send(exchange, 404, PLAIN, "There is only / and /metrics.\n");
      }
    }
  }

  private void send(HttpExchange exchange, int code, String type, String text) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.getResponseHeaders().set("Cache-Control", "no-store");
    exchange.getResponseHeaders().set("Content-Security-Policy", policy);
    exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(code, -1);
      return;
    }
    byte[] body = text.getBytes(UTF_8);
    exchange.sendResponseHeaders(code, body.length);
    exchange.getResponseBody().write(body);
  }

  private static String hash(String source) {
    // A browser makes every line end a line feed before it takes the hash.
    byte[] digest = Hashing.sha256().hashString(source.replace("\r\n", "\n"), UTF_8).asBytes();
    return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
