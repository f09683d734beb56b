# docker compose up
#
# The port is published to this machine alone. Before you publish it further, set
# PACKLINE_WRITE_TOKENS and remove PACKLINE_ALLOW_ANONYMOUS.
services:
  packline:
    build: .
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      PACKLINE_ALLOW_ANONYMOUS: "true"
      PACKLINE_WRITE_TOKENS: ${PACKLINE_WRITE_TOKENS:-}
      PACKLINE_READ_TOKENS: ${PACKLINE_READ_TOKENS:-}
    volumes:
      - data:/data
    restart: unless-stopped

volumes:
  data:
