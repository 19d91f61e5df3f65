package io.cmsc.cli;

import com.google.protobuf.AnyProto;
import com.google.protobuf.DescriptorProtos;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.GenericDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.google.protobuf.DurationProto;
import com.google.protobuf.EmptyProto;
import com.google.protobuf.ExtensionRegistry;
import com.google.protobuf.FieldMaskProto;
import com.google.protobuf.JavaFeaturesProto;
import com.google.protobuf.StructProto;
import com.google.protobuf.TimestampProto;
import com.google.protobuf.WrappersProto;
import io.cmsc.proto.CmscOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Services and types by name, linked from a source's files as they are needed. Thread-safe. */
final class Schema {
  /** The most descriptor bytes that are taken from one source. */
  static final int MAX_BYTES = 64 << 20;

  /** The custom options that the commands understand. */
  static final ExtensionRegistry OPTIONS = options();

  private static final int MAX_IMPORT_DEPTH = 200;
  private static final int MAX_NAMES_SUGGESTED = 20;

  private final ProtoSource source;
  private final Map<String, FileDescriptorProto> fetched = new HashMap<>();
  private final Map<String, FileDescriptor> linked = new HashMap<>();
  private final Map<String, GenericDescriptor> symbols = new HashMap<>();
  private final Set<String> asked = new HashSet<>();
  private long bytes;

  Schema(ProtoSource source) {
    this.source = source;
  }

  synchronized List<String> services() throws IOException {
    return source.services().stream().distinct().sorted().toList();
  }

  /** Finds a full name, in which a slash may stand before a method's. */
  synchronized Optional<GenericDescriptor> find(String typed) throws IOException {
    String name = normalize(typed);
    load(name);
    if (!symbols.containsKey(name) && name.contains(".")) {
      // Some servers index no methods, and none indexes fields.
      load(name.substring(0, name.lastIndexOf('.')));
    }
    if (!symbols.containsKey(name) && name.startsWith("google.protobuf.")) {
      bundled().forEach(this::index);
    }
    return Optional.ofNullable(symbols.get(name));
  }

  GenericDescriptor symbol(String name) throws IOException {
    Optional<GenericDescriptor> found = find(name);
    if (found.isEmpty()) {
      throw new IOException(
          source.name() + " has nothing named '" + name + "'. Names are full, as in pkg.Service");
    }
    return found.get();
  }

  ServiceDescriptor service(String name) throws IOException {
    if (find(name).orElse(null) instanceof ServiceDescriptor service) {
      return service;
    }
    throw new IOException(source.name() + " has no service '" + name + "'" + offer(services()));
  }

  MethodDescriptor method(String typed) throws IOException {
    String name = normalize(typed);
    int dot = name.lastIndexOf('.');
    if (dot < 1 || (!typed.contains("/") && find(name).orElse(null) instanceof ServiceDescriptor)) {
      throw new IOException("'" + typed + "' is not a method: write pkg.Service/Method");
    }
    ServiceDescriptor service = service(name.substring(0, dot));
    MethodDescriptor method = service.findMethodByName(name.substring(dot + 1));
    if (method == null) {
      throw new IOException(
          "%s has no method '%s'%s"
              .formatted(
                  service.getFullName(),
                  name.substring(dot + 1),
                  offer(service.getMethods().stream().map(MethodDescriptor::getName).toList())));
    }
    return method;
  }

  private static String normalize(String name) {
    return name.strip().replace('/', '.').replaceFirst("^\\.", "");
  }

  private static String offer(List<String> names) {
    if (names.isEmpty() || names.size() > MAX_NAMES_SUGGESTED) {
      return ": see 'cmsc list'";
    }
    return ". It has " + String.join(", ", names);
  }

  private void load(String symbol) throws IOException {
    if (symbols.containsKey(symbol) || asked.contains(symbol)) {
      return;
    }
    charge(symbol.length());
    List<FileDescriptorProto> files = source.withSymbol(symbol);
    asked.add(symbol);
    keep(files);
    for (FileDescriptorProto file : files) {
      link(file.getName(), 0);
    }
  }

  private void keep(List<FileDescriptorProto> files) throws IOException {
    for (FileDescriptorProto file : files) {
      if (fetched.putIfAbsent(file.getName(), file) == null) {
        charge(file.getSerializedSize());
      }
    }
  }

  private void charge(int more) throws IOException {
    bytes += more;
    if (bytes > MAX_BYTES) {
      throw new IOException(
          "the descriptors of " + source.name() + " are over the limit of " + MAX_BYTES + " bytes");
    }
  }

  /** Empty if the file is not to be had, which matters only if a type of its is used. */
  private Optional<FileDescriptor> link(String name, int depth) throws IOException {
    if (linked.containsKey(name)) {
      return Optional.of(linked.get(name));
    }
    if (depth > MAX_IMPORT_DEPTH) {
      throw new IOException("the imports of " + name + " go in a circle, or too deep");
    }
    if (!fetched.containsKey(name)) {
      keep(source.withName(name));
    }
    FileDescriptorProto proto = fetched.get(name);
    Optional<FileDescriptor> file =
        proto != null
            ? Optional.of(build(proto, depth))
            : bundled().filter(each -> each.getName().equals(name)).findFirst();
    file.ifPresent(this::index);
    return file;
  }

  private FileDescriptor build(FileDescriptorProto proto, int depth) throws IOException {
    List<FileDescriptor> imports = new ArrayList<>();
    List<String> missing = new ArrayList<>();
    for (String name : proto.getDependencyList()) {
      link(name, depth + 1).ifPresentOrElse(imports::add, () -> missing.add(name));
    }
    try {
      return FileDescriptor.buildFrom(proto, imports.toArray(FileDescriptor[]::new));
    } catch (DescriptorValidationException | RuntimeException e) {
      // protobuf meets some malformed descriptors with unchecked exceptions.
      throw new IOException(
          missing.isEmpty()
              ? "%s in %s is not valid: %s"
                  .formatted(proto.getName(), source.name(), e.getMessage())
              : "%s lacks %s, which %s imports: %s"
                  .formatted(
                      source.name(), String.join(", ", missing), proto.getName(), source.remedy()),
          e);
    }
  }

  private void index(FileDescriptor file) {
    linked.putIfAbsent(file.getName(), file);
    file.getMessageTypes().forEach(this::index);
    file.getEnumTypes().forEach(this::put);
    file.getExtensions().forEach(this::put);
    for (ServiceDescriptor service : file.getServices()) {
      put(service);
      service.getMethods().forEach(this::put);
    }
  }

  private void index(Descriptor message) {
    put(message);
    message.getFields().forEach(this::put);
    message.getExtensions().forEach(this::put);
    message.getEnumTypes().forEach(this::put);
    message.getNestedTypes().forEach(this::index);
  }

  private void put(GenericDescriptor symbol) {
    symbols.putIfAbsent(symbol.getFullName(), symbol);
  }

  /** The files that need not be in a source. */
  private static Stream<FileDescriptor> bundled() {
    return Stream.of(
        AnyProto.getDescriptor(),
        CmscOptions.getDescriptor(),
        DescriptorProtos.getDescriptor(),
        DurationProto.getDescriptor(),
        EmptyProto.getDescriptor(),
        FieldMaskProto.getDescriptor(),
        JavaFeaturesProto.getDescriptor(),
        StructProto.getDescriptor(),
        TimestampProto.getDescriptor(),
        WrappersProto.getDescriptor());
  }

  private static ExtensionRegistry options() {
    ExtensionRegistry registry = ExtensionRegistry.newInstance();
    CmscOptions.registerAllExtensions(registry);
    return registry;
  }
}
