# A first try, in which everyone is an admin:   PACKLINE_ALLOW_ANONYMOUS=true docker compose up
# With a token:                                 PACKLINE_WRITE_TOKENS=... docker compose up
#
# With neither, the server does not start. The port is published to this machine alone.
services:
  packline:
    build: .
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      PACKLINE_ALLOW_ANONYMOUS: ${PACKLINE_ALLOW_ANONYMOUS:-}
      PACKLINE_WRITE_TOKENS: ${PACKLINE_WRITE_TOKENS:-}
      PACKLINE_READ_TOKENS: ${PACKLINE_READ_TOKENS:-}
    volumes:
      - data:/data
    restart: unless-stopped

volumes:
  data:
