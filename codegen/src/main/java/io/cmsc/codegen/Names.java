package io.cmsc.codegen;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.GenericDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.google.protobuf.GeneratorNames;
import com.palantir.javapoet.ClassName;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import javax.lang.model.SourceVersion;

/** The Java names of protobuf's classes, and the rules for ours. */
final class Names {
  /**
   * What a generated method must not be called. It is a fixed list, so that a newer gRPC or JDK
   * never renames a user's method.
   */
  static final Set<String> RESERVED_METHODS =
      Set.of(
          """
          clone equals finalize getClass hashCode notify notifyAll toString wait yield
          bindService getCallOptions getChannel withCallCredentials withChannel withCompression
          withDeadline withDeadlineAfter withExecutor withInterceptors withMaxInboundMessageSize
          withMaxOutboundMessageSize withOnReadyThreshold withOption withWaitForReady
          """
              .strip()
              .split("\\s+"));

  private Names() {}

  /** Returns the class that holds a file's descriptor. */
  static ClassName outerClass(FileDescriptor file, GenericDescriptor user)
      throws BadInputException {
    return topLevel(file, GeneratorNames.getFileClassName(file), user);
  }

  static ClassName messageClass(Descriptor message, GenericDescriptor user)
      throws BadInputException {
    Descriptor parent = message.getContainingType();
    String name = checked(message.getName(), user);
    if (parent != null) {
      return messageClass(parent, user).nestedClass(name);
    }
    return GeneratorNames.getNestInFileClass(message)
        ? outerClass(message.getFile(), user).nestedClass(name)
        : topLevel(message.getFile(), name, user);
  }

  /** Returns {@code FooCmsc}, clear of the file's and its imports' classes in the same package. */
  static ClassName serviceClass(ServiceDescriptor service) throws BadInputException {
    FileDescriptor file = service.getFile();
    // In lower case, as some file systems ignore it.
    Set<String> taken = new HashSet<>();
    addClasses(file, GeneratorNames.getFileJavaPackage(file), taken, new HashSet<>());
    String name = "";
    for (ServiceDescriptor each : file.getServices().subList(0, service.getIndex() + 1)) {
      name = each.getName() + "Cmsc";
      while (!taken.add(lower(name))) {
        name += "_";
      }
    }
    return topLevel(file, name, service);
  }

  private static void addClasses(
      FileDescriptor file, String javaPackage, Set<String> names, Set<FileDescriptor> seen) {
    if (!seen.add(file)) {
      return;
    }
    if (GeneratorNames.getFileJavaPackage(file).equals(javaPackage)) {
      names.add(lower(GeneratorNames.getFileClassName(file)));
      for (Descriptor message : file.getMessageTypes()) {
        if (!GeneratorNames.getNestInFileClass(message)) {
          names.add(lower(message.getName()));
        }
      }
      for (EnumDescriptor each : file.getEnumTypes()) {
        if (!GeneratorNames.getNestInFileClass(each)) {
          names.add(lower(each.getName()));
        }
      }
      if (file.getOptions().getJavaGenericServices()) {
        file.getServices().forEach(service -> names.add(lower(service.getName())));
      }
    }
    file.getDependencies().forEach(each -> addClasses(each, javaPackage, names, seen));
  }

  /** Adds underscores to {@code wanted} until it is neither taken nor a keyword, and takes it. */
  static String claim(String wanted, Set<String> taken) {
    String name = wanted;
    while (SourceVersion.isKeyword(name, SourceVersion.RELEASE_17) || !taken.add(name)) {
      name += "_";
    }
    return name;
  }

  /** Turns {@code stock_level} into {@code StockLevel}. */
  static String upperCamel(String name) {
    StringBuilder out = new StringBuilder();
    for (String word : name.split("_", -1)) {
      if (!word.isEmpty()) {
        out.append(Character.toUpperCase(word.charAt(0))).append(word, 1, word.length());
      }
    }
    return out.isEmpty() || Character.isDigit(out.charAt(0)) ? "_" + out : out.toString();
  }

  /** Turns {@code stock_level} and {@code StockLevel} into {@code stockLevel}. */
  static String lowerCamel(String name) {
    String upper = upperCamel(name);
    return Character.toLowerCase(upper.charAt(0)) + upper.substring(1);
  }

  /** Turns {@code StockLevel} into {@code STOCK_LEVEL}. */
  static String constant(String name) {
    return upperCamel(name).replaceAll("(?<=[a-z0-9])(?=[A-Z])", "_").toUpperCase(Locale.ROOT);
  }

  private static ClassName topLevel(FileDescriptor file, String name, GenericDescriptor user)
      throws BadInputException {
    String javaPackage = GeneratorNames.getFileJavaPackage(file);
    if (!javaPackage.isEmpty() && !SourceVersion.isName(javaPackage)) {
      throw new BadInputException(
          user,
          "\"%s\" cannot name a Java package: set java_package in %s"
              .formatted(javaPackage, file.getName()));
    }
    if (javaPackage.isEmpty() && !GeneratorNames.getFileJavaPackage(user.getFile()).isEmpty()) {
      throw new BadInputException(
          user,
          "Java cannot use %s from inside a package, as it has none: set java_package in %s"
              .formatted(name, file.getName()));
    }
    return ClassName.get(javaPackage, checked(name, user));
  }

  private static String checked(String name, GenericDescriptor user) throws BadInputException {
    if (!SourceVersion.isIdentifier(name) || SourceVersion.isKeyword(name)) {
      throw new BadInputException(
          user,
          "\"%s\" cannot name a Java class: rename the message, or set java_outer_classname"
              .formatted(name));
    }
    return name;
  }

  private static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
