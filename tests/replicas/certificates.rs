//! Certificates for tests of TLS.

/// A shell script that makes two certificate authorities, `ours.crt` and `stranger.crt`. It also
/// makes `server.key`, and `server.crt`, which `ours.crt` has signed for 127.0.0.1.
pub const MAKE: &str = "
    new() {
        name=$1; shift
        openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
            -subj /CN=$name -keyout $name.key -out $name.crt \"$@\"
    }
    new ours
    new stranger
    new server -CA ours.crt -CAkey ours.key \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE
";
