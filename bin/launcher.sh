# Shared by the launchers, which set $root to the checkout and then source this file.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

# build MODULE PRODUCT [USED_MODULE...]
# Builds MODULE if MODULE/target/PRODUCT is missing or older than a source of it or of a module
# that it uses. Standard input and output belong to the program, so Maven gets neither.
build() {
  local module=$1 product=$root/$1/target/$2 sources=("$root/pom.xml") each
  shift 2
  for each in "$module" "$@"; do
    sources+=("$root/$each/pom.xml" "$root/$each/src/main")
  done
  if [[ -f $product && -z $(find "${sources[@]}" -newer "$product" -print -quit) ]]; then
    return
  fi
  if ! command -v mvn >/dev/null; then
    echo "cmsc: $module must be built first, and Maven (mvn) is not on the PATH." >&2
    exit 3
  fi
  echo "Building $module..." >&2
  (
    # Launchers started together would otherwise overwrite each other's jars.
    if command -v flock >/dev/null; then
      flock 9
      [[ -f $product && -z $(find "${sources[@]}" -newer "$product" -print -quit) ]] && exit
    fi
    cd "$root" &&
      mvn --batch-mode --quiet -Dquick -Dmaven.test.skip -pl "$module" -am package &&
      touch "$product"
  ) 9<"$root/pom.xml" </dev/null >&2 || exit 3
}

# classpath MODULE: prints the class path of a module whose product is classpath.txt.
classpath() {
  echo "$root/$1/target/classes:$(<"$root/$1/target/classpath.txt")"
}
