package io.cmsc.examples.ledger;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A text file with a line for each transfer that ran, whether it was posted or declined. */
public final class Journal implements Closeable {
  /** One run of a transfer. Entries are numbered from 1. */
  public record Entry(long number, Order order, boolean posted) {}

  /** What a reference or an account's name may be. */
  static final String NAME = "[\\w.-]{1,64}";

  /** Keeps the file, which is read whole, under 256 MiB. */
  private static final int MAX_ENTRIES = 1_000_000;

  private static final String HEADER = "ledger-journal 1\n";
  private static final Pattern LINE =
      Pattern.compile("(posted|declined) (N) (N) (N) (\\d{1,18})".replace("N", NAME));

  private final RandomAccessFile file;
  private final List<Entry> recovered;
  private long entries;
  private boolean broken;

  /** Opens and locks a journal, which is made if need be. */
  Journal(Path path) throws IOException {
    file = new RandomAccessFile(path.toFile(), "rw");
    try {
      if (file.getChannel().tryLock() == null) {
        throw new IOException(path + " is in use by another ledger");
      }
      if (file.length() == 0) {
        file.writeBytes(HEADER);
        file.seek(0);
      }
      // Read through the same descriptor: closing any other would release the lock.
      byte[] bytes = new byte[Math.toIntExact(file.length())];
      file.readFully(bytes);
      String text = wholeLines(bytes);
      recovered = parse(path, text);
      entries = recovered.size();
      file.setLength(text.length());
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  /** Reads the journal of a ledger that is not open in this process. */
  public static List<Entry> read(Path path) throws IOException {
    return parse(path, wholeLines(Files.readAllBytes(path)));
  }

  /** A crash may leave half a line, for which nobody was given a receipt. */
  private static String wholeLines(byte[] bytes) {
    String text = new String(bytes, ISO_8859_1);
    return text.substring(0, text.lastIndexOf('\n') + 1);
  }

  private static List<Entry> parse(Path path, String text) throws IOException {
    if (!text.startsWith(HEADER)) {
      throw new IOException(path + " is not a journal: it must start with " + HEADER.strip());
    }
    List<Entry> entries = new ArrayList<>();
    for (String line : text.lines().skip(1).toList()) {
      Matcher fields = LINE.matcher(line);
      if (!fields.matches()) {
        throw new IOException(path + " is damaged at line " + (entries.size() + 2));
      }
      Order order =
          Order.newBuilder()
              .setReference(fields.group(2))
              .setFrom(fields.group(3))
              .setTo(fields.group(4))
              .setCents(Long.parseLong(fields.group(5)))
              .build();
      entries.add(new Entry(entries.size() + 1L, order, fields.group(1).equals("posted")));
    }
    return entries;
  }

  /** The entries that were there when the journal was opened. */
  List<Entry> recovered() {
    return recovered;
  }

  synchronized Entry append(Order order, boolean posted) throws IOException {
    if (broken || entries >= MAX_ENTRIES) {
      throw new IOException(broken ? "an earlier write failed" : "the journal is full");
    }
    String line =
        String.join(
            " ",
            posted ? "posted" : "declined",
            order.getReference(),
            order.getFrom(),
            order.getTo(),
            order.getCents() + "\n");
    // If the write throws, part of a line may be there, and nothing may follow it.
    broken = true;
    file.write(line.getBytes(ISO_8859_1));
    broken = false;
    return new Entry(++entries, order, posted);
  }

  /** Waits until everything appended so far is on the disk. */
  void sync() throws IOException {
    file.getFD().sync();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
