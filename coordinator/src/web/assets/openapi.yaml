openapi: 3.0.3
info:
  title: Rollcall
  version: "1"
  description: >-
    With tokens on, a GET needs a viewer's token and a POST an operator's. EPCs are upper-case hex, and times are
    RFC 3339 in UTC. Later releases may add fields.
servers: [{url: /api/v1}]
security: [{token: []}, {}]
paths:
  /status:
    get:
      summary: The running audit, and each reader's state
      responses:
        "200":
          description: The present moment
          content:
            application/json:
              schema:
                type: object
                properties:
                  version: {type: string, description: Changes whenever the dashboard would}
                  listed: {type: integer}
                  running: {type: object, nullable: true, properties: {id: {type: integer}, progress: {$ref: "#/components/schemas/Progress"}}}
                  readers: {type: array, items: {type: string, enum: [online, transmitting, offline, disabled]}}
        default: {$ref: "#/components/responses/Error"}
  /readers:
    get:
      summary: Every reader, in the facility's order
      responses:
        "200": {description: The readers, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Reader"}}}}}
        default: {$ref: "#/components/responses/Error"}
  /audits:
    get:
      summary: Audits, newest first, at most 1,000 at a time
      parameters:
        - $ref: "#/components/parameters/limit"
        - {name: before, in: query, schema: {type: integer}, description: Only audits with a lower ID}
      responses:
        "200": {description: The audits, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Audit"}}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Start an audit. 409 if one is running
      parameters:
        - {name: protocol, in: query, schema: {type: string, enum: [auto, sieve, ssmti, ismti, inventory]}}
        - {name: thorough, in: query, schema: {type: boolean}}
        - {name: only_zone, in: query, schema: {type: array, items: {type: string}}, description: "Audit only these zones; give it once for each"}
        - {name: wait, in: query, schema: {type: boolean}, description: Answer when it has ended}
      responses:
        "200": {$ref: "#/components/responses/Audit"}
        default: {$ref: "#/components/responses/Error"}
  /reload:
    post:
      summary: Read the facility file and the certificate again. 409, and no change, if either is bad
      responses:
        "200":
          description: What changed, and the running audit, if any, that ends under the old facility first
          content:
            application/json:
              schema:
                type: object
                properties:
                  changes: {type: array, items: {type: string}}
                  warnings: {type: array, items: {type: string}}
                  after_audit: {type: integer, nullable: true}
        default: {$ref: "#/components/responses/Error"}
  /audits/{id}:
    get:
      summary: An audit, apart from its tags
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Audit"}
        default: {$ref: "#/components/responses/Error"}
  /audits/{id}/cancel:
    post:
      summary: Stop an audit. 409 if it is not running
      parameters: [{name: id, in: path, required: true, schema: {type: integer}}]
      responses:
        "200": {$ref: "#/components/responses/Audit"}
        default: {$ref: "#/components/responses/Error"}
  /audits/{id}/tags:
    get:
      summary: A page of an audit's tags. 409 if it did not finish
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/verdict"
        - $ref: "#/components/parameters/zone"
        - $ref: "#/components/parameters/reader"
        - $ref: "#/components/parameters/q"
        - {name: sort, in: query, schema: {type: string, enum: [verdict, name, zone, last_seen, missing_since]}}
        - $ref: "#/components/parameters/page"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: The page, and how many tags match in all
          content:
            application/json:
              schema:
                type: object
                properties:
                  audit: {type: integer}
                  complete: {type: boolean}
                  total: {type: integer}
                  tags: {type: array, items: {$ref: "#/components/schemas/Tag"}}
        default: {$ref: "#/components/responses/Error"}
  /audits/{id}/download:
    get:
      summary: An audit's result as a file. `html` is the report, which takes no filter
      parameters:
        - $ref: "#/components/parameters/id"
        - {name: format, in: query, schema: {type: string, enum: [csv, xlsx, json, epcis, html], default: csv}}
        - $ref: "#/components/parameters/verdict"
        - $ref: "#/components/parameters/zone"
        - $ref: "#/components/parameters/reader"
        - $ref: "#/components/parameters/q"
      responses:
        "200": {$ref: "#/components/responses/File"}
        default: {$ref: "#/components/responses/Error"}
  /changes:
    get:
      summary: How the latest audit differs from the one before
      parameters: [{$ref: "#/components/parameters/page"}, {$ref: "#/components/parameters/limit"}]
      responses:
        "200":
          description: A page of changes, the most pressing first
          content:
            application/json:
              schema:
                type: object
                properties:
                  from: {type: integer}
                  to: {type: integer}
                  total: {type: integer}
                  changes:
                    type: array
                    items:
                      type: object
                      properties:
                        epc: {type: string}
                        change: {type: string, enum: [missing, unverified, unexpected, returned, verified, moved, left, listed, delisted]}
                        before: {$ref: "#/components/schemas/Side"}
                        after: {$ref: "#/components/schemas/Side"}
        default: {$ref: "#/components/responses/Error"}
  /tags/{epc}:
    get:
      summary: What is known of one tag
      parameters: [{name: epc, in: path, required: true, description: "Its EPC, any spelling of its identity, or a value that only it has in the list", schema: {type: string}}]
      responses:
        "200":
          description: The tag, and each change in its verdict or reader, newest first
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Tag"
                  - type: object
                    properties:
                      listed: {type: boolean}
                      changes:
                        type: array
                        items:
                          type: object
                          properties: {audit: {type: integer}, at: {type: string}, verdict: {$ref: "#/components/schemas/Verdict"}, reader: {type: string, nullable: true}}
        default: {$ref: "#/components/responses/Error"}
  /events:
    get:
      summary: Events in order. 410 if some that follow `after` are no longer kept
      parameters: [{name: after, in: query, schema: {type: integer}}, {$ref: "#/components/parameters/limit"}]
      responses:
        "200":
          description: The events, as webhooks get them
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  required: [id, uid, type, at]
                  properties:
                    id: {type: integer}
                    uid: {type: string}
                    type: {type: string, enum: [missing, returned, moved, unexpected, audit_finished, reader_offline, reader_online, antenna_silent, antenna_restored]}
                    at: {type: string, format: date-time}
                    audit: {type: integer}
                    epc: {type: string}
                    reader: {type: string}
                    antenna: {type: integer}
                    problem: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /receivers:
    get:
      summary: How far each webhook and broker has come, and what blocks it
      responses:
        "200": {description: The receivers, content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Receiver"}}}}}
        default: {$ref: "#/components/responses/Error"}
  /receivers/{id}/skip:
    post:
      summary: Give up on the event that blocks a receiver. 409 if that event does not block it
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
        - {name: event, in: query, required: true, schema: {type: integer}}
      responses:
        "200": {description: The receiver, content: {application/json: {schema: {$ref: "#/components/schemas/Receiver"}}}}
        default: {$ref: "#/components/responses/Error"}
  /inventory:
    get:
      summary: The list
      parameters: [{name: format, in: query, schema: {type: string, enum: [csv, xlsx], default: csv}}]
      responses:
        "200": {$ref: "#/components/responses/File"}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Import a list, all or nothing
      parameters:
        - {name: mode, in: query, schema: {type: string, enum: [replace, add, remove], default: replace}}
        - {name: dry_run, in: query, schema: {type: boolean}}
        - {name: allow_empty, in: query, schema: {type: boolean}}
        - {name: skip_bad_rows, in: query, schema: {type: boolean}}
        - {name: column, in: query, schema: {type: string}}
        - {name: sheet, in: query, schema: {type: string}}
        - {name: filter, in: query, schema: {type: integer, minimum: 0, maximum: 7}}
        - {name: company_prefix_length, in: query, schema: {type: integer, minimum: 6, maximum: 12}}
      requestBody:
        description: The file itself, of at most 256 MiB
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        "200":
          description: What changed, or would, and how the file was read
          content:
            application/json:
              schema:
                type: object
                properties:
                  added: {type: integer}
                  removed: {type: integer}
                  updated: {type: integer}
                  unchanged: {type: integer}
                  listed: {type: integer}
                  dry_run: {type: boolean}
                  reading: {type: object}
                  warnings: {type: array, items: {type: string}}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}, description: "An audit's number, or `latest`"}
    verdict: {name: verdict, in: query, schema: {type: string}, description: "Verdicts with commas between, or `all`. By default all but `present`; for EPCIS, those heard"}
    zone: {name: zone, in: query, schema: {type: string}, description: Only tags last heard in this zone}
    reader: {name: reader, in: query, schema: {type: string}, description: Only tags last heard by this reader}
    q: {name: q, in: query, schema: {type: string}, description: "Words that must each be in the EPC or a column, in any case"}
    page: {name: page, in: query, schema: {type: integer, minimum: 1, default: 1}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 100}}
  responses:
    Audit: {description: The audit, content: {application/json: {schema: {$ref: "#/components/schemas/Audit"}}}}
    File: {description: The file, content: {"*/*": {schema: {type: string, format: binary}}}}
    Error:
      description: The cause and the remedy. A query that cannot be parsed gets them as plain text
      content: {application/json: {schema: {type: object, properties: {error: {type: string}}}}, text/plain: {schema: {type: string}}}
  schemas:
    Verdict: {type: string, nullable: true, enum: [present, missing, unverified, unexpected, null]}
    Reason: {type: string, description: "The kind of a doubt: reader_out, no_reader, antenna_silent, not_enough_listening, hard_to_read, not_in_zone or outside_audit. More may come"}
    Side:
      type: object
      nullable: true
      properties: {verdict: {$ref: "#/components/schemas/Verdict"}, reader: {type: string, nullable: true}, zone: {type: string, nullable: true}}
    Progress:
      type: object
      properties: {pass: {type: integer}, batches_done: {type: integer}, batches: {type: integer}, present: {type: integer}, listed: {type: integer}}
    Receiver:
      type: object
      properties:
        id: {type: string}
        name: {type: string, description: "Its scheme, host and port, and its ID"}
        pending: {type: integer}
        blocked:
          type: object
          nullable: true
          description: The event that it did not take, behind which the others wait
          properties:
            event: {type: integer}
            type: {type: string}
            epc: {type: string, nullable: true}
            problem: {type: string}
            since: {type: string, format: date-time}
            next_try: {type: string, format: date-time}
    Reader:
      type: object
      properties:
        id: {type: string}
        online: {type: boolean}
        enabled: {type: boolean}
        transmitting: {type: boolean}
        zone: {type: string, nullable: true}
        model: {type: string, nullable: true}
        firmware: {type: string, nullable: true}
        error: {type: string, nullable: true}
        zones: {type: array, items: {type: string}, description: Every zone in which it may hear a tag}
        health: {$ref: "#/components/schemas/Health"}
    Health:
      type: object
      nullable: true
      description: From the latest audit in which the reader took part, or null if there is none
      allOf: [{$ref: "#/components/schemas/Reception"}]
      properties:
        audit: {type: integer}
        at: {type: string, format: date-time, nullable: true}
        finished: {type: boolean, description: Whether the reader finished that audit}
        antennas:
          type: array
          items:
            type: object
            allOf: [{$ref: "#/components/schemas/Reception"}]
            properties: {port: {type: integer}, zone: {type: string, nullable: true}}
        hardest:
          type: array
          description: The worst few of its tags that are hard to read, worst first
          items:
            type: object
            properties: {epc: {type: string}, name: {type: string, nullable: true}, ports: {type: array, items: {type: integer}}, wait_ms: {type: integer}}
        overlaps:
          type: array
          description: The readers of its batch that heard the same tags, with how many, one of them, and in which audit
          items:
            type: object
            properties: {reader: {type: string}, tags: {type: integer}, epc: {type: string}, audit: {type: integer}}
    Reception:
      type: object
      nullable: true
      description: What a reader or an antenna heard. A figure that the radio does not give is null
      properties:
        tags: {type: integer, nullable: true, description: The different tags that it heard}
        read_rate: {type: number, nullable: true, description: "Those tags for each second of the reader's turns"}
        signal_dbm: {type: integer, nullable: true, description: "The median of those tags' strongest signals"}
        silent: {type: boolean, description: The verdicts do not trust it to hear tags}
        doubt: {type: string, nullable: true, description: Why they do not}
        hard_to_read: {type: integer, nullable: true, description: How many of its tags have been slow to answer}
    Audit:
      type: object
      description: Only one whose state is `finished` has counts that mean anything
      properties:
        id: {type: integer}
        state: {type: string, enum: [running, finished, cancelled, interrupted, failed]}
        started: {type: string, format: date-time}
        ended: {type: string, format: date-time, nullable: true}
        progress: {$ref: "#/components/schemas/Progress"}
        protocol: {type: string}
        only_zones: {type: array, items: {type: string}, description: Only for an audit of some zones}
        last_whole_audit: {type: string, format: date-time}
        complete: {type: boolean}
        failed_readers: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}}
        doubts:
          type: array
          items:
            type: object
            properties: {verdict: {$ref: "#/components/schemas/Verdict"}, tags: {type: integer}, reason: {$ref: "#/components/schemas/Reason"}, doubt: {type: string}}
        counts:
          type: object
          properties: {listed: {type: integer}, present: {type: integer}, missing: {type: integer}, unverified: {type: integer}, unexpected: {type: integer}}
        air: {type: object, properties: {ms: {type: number}}}
    Tag:
      type: object
      required: [epc]
      properties:
        epc: {type: string}
        identity: {type: string}
        verdict: {$ref: "#/components/schemas/Verdict"}
        reader: {type: string}
        zone: {type: string}
        last_seen: {type: string, format: date-time}
        missing_since: {type: string, format: date-time}
        reason: {$ref: "#/components/schemas/Reason"}
        doubt: {type: string, description: "Why it is unverified, or why it may be there though it is missing"}
        fields: {type: object, additionalProperties: {type: string}}
